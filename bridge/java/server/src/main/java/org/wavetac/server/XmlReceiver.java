package org.wavetac.server;

import com.thoughtworks.xstream.XStreamException;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.jms.JMSException;
import javax.jms.TextMessage;
import org.powertac.common.Broker;
import org.powertac.common.IdGenerator;
import org.powertac.common.repo.BrokerRepo;
import org.powertac.server.ServerMessageReceiver;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.jms.support.JmsUtils;
import org.wavetac.shared.records.MarketRecorder;

/** The server's own receiver, which tells the recorder of each message that it drops unread. */
class XmlReceiver extends ServerMessageReceiver {
  private static final Pattern OPENING = Pattern.compile("([^<]*)<([\\w.-]{1,80})");
  // These two are as the server has them.
  private static final Pattern BROKER = Pattern.compile("<broker>([A-Za-z0-9_ ]+)</broker>");
  private static final Pattern ID = Pattern.compile(" id=\"([0-9]+)\"");
  // A login may be repeated, and brokers built on 1.10 say br-done to any server.
  private static final Set<String> NO_MOVES = Set.of("broker-authentication", "br-done");

  private final BeanFactory beans;
  private final MarketRecorder recorder; // null in a boot run, which receives nothing

  XmlReceiver(BeanFactory beans, MarketRecorder recorder) {
    this.beans = beans;
    this.recorder = recorder;
  }

  @Override
  public void onMessage(TextMessage message) {
    String xml = text(message);
    Matcher opening = OPENING.matcher(xml);
    // A login comes while the set-up is still adding to the list of brokers, so it must not look.
    boolean isMove = opening.lookingAt() && !NO_MOVES.contains(opening.group(2));
    Broker sender = isMove ? sender(opening.group(1), xml) : null;
    if (sender == null) {
      super.onMessage(message);
      return;
    }
    String fault = fault(sender, opening.group(1), xml);
    try {
      if (fault == null) {
        super.onMessage(message);
        return;
      }
    } catch (XStreamException unreadable) {
      fault = "the server cannot read it";
    }
    recorder.dropped(sender, "a message <" + opening.group(2) + ">", fault);
  }

  /** The broker whose key this is, or else the one that is named. */
  private Broker sender(String key, String xml) {
    BrokerRepo brokers = beans.getBean(BrokerRepo.class);
    Broker named = brokers.findByUsername(find(BROKER, xml));
    if (named != null && key.equals(named.getKey())) {
      return named;
    }
    return brokers.list().stream()
        .filter(broker -> key.equals(broker.getKey()))
        .findAny()
        .orElse(named == null || named.isLocal() ? null : named);
  }

  /** Why the server would ignore the message. Null if it would not. */
  private static String fault(Broker sender, String key, String xml) {
    if (!key.equals(sender.getKey())) {
      return "it lacks the key that the login gave";
    } else if (!sender.getUsername().equals(find(BROKER, xml))) {
      return "it is not in its sender's name, as happens to a move for another broker's tariff";
    }
    String id = find(ID, xml);
    boolean own =
        id.isEmpty()
            || id.length() < 19
                && IdGenerator.extractPrefix(Long.parseLong(id)) == sender.getIdPrefix();
    return own ? null : "its id is not its sender's, as happens to one made before the login";
  }

  private static String find(Pattern pattern, String xml) {
    Matcher found = pattern.matcher(xml);
    return found.find() ? found.group(1) : "";
  }

  private static String text(TextMessage message) {
    try {
      return String.valueOf(message.getText());
    } catch (JMSException failure) {
      throw JmsUtils.convertJmsAccessException(failure);
    }
  }
}
