package org.wavetac.broker;

import java.net.ConnectException;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import javax.jms.ConnectionFactory;
import javax.jms.JMSException;
import javax.jms.Session;
import org.apache.activemq.ActiveMQSession;
import org.apache.activemq.command.BrokerInfo;
import org.powertac.samplebroker.core.JmsManagementService;
import org.powertac.samplebroker.core.PowerTacBroker;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.jms.connection.SessionProxy;

/**
 * Tells a server that has paused from one that is gone. broker-core cannot: it abandons the game
 * after any two minutes of silence.
 */
final class ServerConnection extends JmsManagementService implements AutoCloseable {
  private static final long PROBE_SECONDS = 1;
  private static final long NUDGE_SECONDS = 30;

  private final BeanFactory beans;
  private final ScheduledExecutorService timers = Executors.newScheduledThreadPool(2);
  private volatile String state = "untried";
  private volatile String serverId;

  ServerConnection(BeanFactory beans) {
    this.beans = beans;
  }

  /** One of untried, up, closed (nothing listens on the port) and unreachable. */
  String state() {
    return state;
  }

  /** Differs once another server has taken the address. Null unless the connection is up. */
  String serverId() {
    return serverId;
  }

  @Override
  public void init(String url, String serverQueue) {
    super.init(url, serverQueue);
    timers.scheduleWithFixedDelay(this::probe, 0, PROBE_SECONDS, TimeUnit.SECONDS);
    timers.scheduleWithFixedDelay(this::nudge, NUDGE_SECONDS, NUDGE_SECONDS, TimeUnit.SECONDS);
  }

  @Override
  public void close() {
    timers.shutdownNow();
  }

  /** The factory hands out its one shared connection, and connects anew only if that broke. */
  private void probe() {
    ConnectionFactory factory = beans.getBean("jmsFactory", ConnectionFactory.class);
    try {
      Session cached = factory.createConnection().createSession(false, Session.AUTO_ACKNOWLEDGE);
      ActiveMQSession session = (ActiveMQSession) ((SessionProxy) cached).getTargetSession();
      BrokerInfo server = session.getConnection().getBrokerInfo();
      cached.close();
      serverId = server == null ? null : server.getBrokerId().toString();
      state = "up";
    } catch (JMSException failure) {
      serverId = null;
      boolean closed =
          failure.getCause() instanceof ConnectException cause
              && String.valueOf(cause.getMessage()).contains("refused");
      state = closed ? "closed" : "unreachable";
    }
  }

  /** broker-core measures silence from its last wake-up. */
  private void nudge() {
    PowerTacBroker broker = beans.getBean(PowerTacBroker.class);
    synchronized (broker) {
      broker.notifyAll();
    }
  }
}
