package org.wavetac.broker;

import java.util.Enumeration;
import javax.jms.JMSException;
import javax.jms.Message;
import javax.jms.Queue;
import javax.jms.TextMessage;
import org.apache.logging.log4j.LogManager;
import org.springframework.jms.JmsException;
import org.springframework.jms.core.JmsTemplate;

/**
 * Tells whether a server on a real clock has begun another timeslot since it sent the message in
 * hand. broker-core goes by the time of day, and so cannot play if the machines' clocks differ.
 */
final class Backlog {
  private final JmsTemplate jms;
  private Queue queue; // stays null under lock-step, where the server waits
  private long sentAtMillis;
  private long leastDelayMillis = Long.MAX_VALUE; // with the difference between the clocks

  Backlog(JmsTemplate jms) {
    this.jms = jms;
  }

  void nowHandling(Message message) throws JMSException {
    queue = (Queue) message.getJMSDestination();
    sentAtMillis = message.getJMSTimestamp();
    leastDelayMillis = Math.min(leastDelayMillis, System.currentTimeMillis() - sentAtMillis);
  }

  /** Looks into the queue only if the message is older than the time that brokers are sure of. */
  boolean serverHasMovedOn(long assuredMillis) {
    if (queue == null
        || System.currentTimeMillis() - sentAtMillis - leastDelayMillis < assuredMillis) {
      return false;
    }
    try {
      return jms.browse(queue, (session, browser) -> opensTimeslot(browser.getEnumeration()));
    } catch (JmsException cutOff) {
      LogManager.getLogger().error("cannot reach the server: {}", cutOff.getMessage());
      return true;
    }
  }

  private static boolean opensTimeslot(Enumeration<?> waiting) throws JMSException {
    while (waiting.hasMoreElements()) {
      if (waiting.nextElement() instanceof TextMessage xml
          && xml.getText().startsWith("<timeslot-update")) {
        return true;
      }
    }
    return false;
  }
}
