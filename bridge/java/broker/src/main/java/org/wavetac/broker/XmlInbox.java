package org.wavetac.broker;

import com.thoughtworks.xstream.XStreamException;
import java.util.LinkedHashSet;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.jms.JMSException;
import javax.jms.Message;
import javax.jms.TextMessage;
import org.apache.logging.log4j.LogManager;
import org.powertac.samplebroker.core.BrokerMessageReceiver;
import org.springframework.jms.support.JmsUtils;

/**
 * Takes each message once. Notes the server's version from the raw XML, which another release's may
 * be too new to parse.
 */
final class XmlInbox extends BrokerMessageReceiver {
  private static final Pattern OPENING = Pattern.compile("<competition [^>]*?pomId=\"([^\"]*)\"");
  private static final int REMEMBERED_IDS = 2000; // ActiveMQ sends 1,000 ahead of their receipts

  private final Scorecard scorecard;
  private final Backlog backlog;
  private final boolean lockstep = Boolean.getBoolean("wavetac.lockstep");
  private final Set<String> recentIds = new LinkedHashSet<>();

  XmlInbox(Scorecard scorecard, Backlog backlog) {
    this.scorecard = scorecard;
    this.backlog = backlog;
  }

  @Override
  public void onMessage(Message message) {
    try {
      if (isNew(message.getJMSMessageID())) {
        if (!lockstep) {
          backlog.nowHandling(message);
        }
        read(message);
      }
    } catch (JMSException failure) {
      throw JmsUtils.convertJmsAccessException(failure);
    }
  }

  /** After a broken connection the server repeats every message whose receipt it did not get. */
  private boolean isNew(String id) {
    if (recentIds.size() > REMEMBERED_IDS) {
      recentIds.remove(recentIds.iterator().next());
    }
    return recentIds.add(id);
  }

  private void read(Message message) throws JMSException {
    String text = message instanceof TextMessage xml ? xml.getText() : "";
    Matcher opening = OPENING.matcher(text);
    boolean opensGame = opening.lookingAt();
    if (opensGame) {
      scorecard.serverIs(opening.group(1));
    } else if (!scorecard.isSeated() && !text.startsWith("<broker-accept")) {
      return; // of a game under way, which a broker of our name has left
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
}
