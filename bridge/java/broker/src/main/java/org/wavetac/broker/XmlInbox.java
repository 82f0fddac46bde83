package org.wavetac.broker;

import com.thoughtworks.xstream.XStreamException;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.jms.JMSException;
import javax.jms.Message;
import javax.jms.TextMessage;
import org.apache.logging.log4j.LogManager;
import org.powertac.samplebroker.core.BrokerMessageReceiver;
import org.springframework.jms.support.JmsUtils;

/** Notes the server's version from the raw XML, which another release's may be too new to parse. */
final class XmlInbox extends BrokerMessageReceiver {
  private static final Pattern OPENING = Pattern.compile("<competition [^>]*?pomId=\"([^\"]*)\"");

  private final Scorecard scorecard;

  XmlInbox(Scorecard scorecard) {
    this.scorecard = scorecard;
  }

  @Override
  public void onMessage(Message message) {
    Matcher opening = OPENING.matcher(text(message));
    boolean opensGame = opening.lookingAt();
    if (opensGame) {
      scorecard.serverIs(opening.group(1));
    }
    try {
      super.onMessage(message);
    } catch (XStreamException unreadable) {
      LogManager.getLogger().error("cannot read a message: {}", unreadable.getMessage());
      if (opensGame) {
        scorecard.failed("cannot read the server's description of the game");
      }
    }
  }

  private static String text(Message message) {
    try {
      return message instanceof TextMessage xml ? xml.getText() : "";
    } catch (JMSException failure) {
      throw JmsUtils.convertJmsAccessException(failure);
    }
  }
}
