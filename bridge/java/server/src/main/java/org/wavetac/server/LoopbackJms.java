package org.wavetac.server;

import java.io.IOException;
import java.net.URISyntaxException;
import org.apache.activemq.broker.BrokerRegistry;
import org.apache.activemq.broker.BrokerService;
import org.powertac.server.JmsManagementService;
import org.wavetac.shared.Supervisor;

/** Serves JMS on a loopback port of the system's choosing, so parallel games cannot collide. */
final class LoopbackJms extends JmsManagementService implements AutoCloseable {
  private final boolean lockstep;

  LoopbackJms(boolean lockstep) {
    this.lockstep = lockstep;
  }

  @Override
  public void start() {
    setJmsBrokerUrl("tcp://127.0.0.1:" + Integer.getInteger("wavetac.jmsPort", 0));
    startProvider();
    String url = "tcp://127.0.0.1:" + boundPort();
    setJmsBrokerUrl(lockstep ? "vm://" + getJmsBrokerName() + "?create=false" : url);
    initializeClientInterface();
    Supervisor.tell("jms-url", url);
  }

  /** The original sleeps for 3 s to let the last messages out; the supervisor waits for those. */
  @Override
  public void stop() {}

  @Override
  public void close() {
    unregisterAllMessageListeners();
    stopProvider();
  }

  private int boundPort() {
    BrokerService provider = BrokerRegistry.getInstance().lookup(getJmsBrokerName());
    if (provider == null || !provider.isStarted()) {
      Supervisor.fail("cannot listen on " + getJmsBrokerUrl() + ": is the port taken?");
    }
    try {
      return provider.getTransportConnectors().get(0).getServer().getSocketAddress().getPort();
    } catch (IOException | URISyntaxException failure) {
      throw new IllegalStateException(failure);
    }
  }
}
