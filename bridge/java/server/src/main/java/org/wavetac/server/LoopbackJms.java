package org.wavetac.server;

import java.io.IOException;
import java.net.URISyntaxException;
import java.util.concurrent.Executor;
import javax.jms.ConnectionFactory;
import javax.jms.MessageListener;
import org.apache.activemq.broker.BrokerRegistry;
import org.apache.activemq.broker.BrokerService;
import org.apache.logging.log4j.LogManager;
import org.powertac.server.JmsManagementService;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.jms.listener.DefaultMessageListenerContainer;
import org.wavetac.shared.Supervisor;

/** Serves JMS on a loopback port of the system's choosing, so parallel games cannot collide. */
final class LoopbackJms extends JmsManagementService implements AutoCloseable {
  private static final long LISTEN_MILLIS = 50;

  private final BeanFactory beans;
  private final boolean lockstep;
  private final DefaultMessageListenerContainer container = new DefaultMessageListenerContainer();

  LoopbackJms(BeanFactory beans, boolean lockstep) {
    this.beans = beans;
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

  /** As the original, whose listener would take up to a second to notice that it should stop. */
  @Override
  public void registerMessageListener(String queue, MessageListener listener) {
    container.setConnectionFactory(beans.getBean("jmsFactory", ConnectionFactory.class));
    container.setTaskExecutor(beans.getBean(Executor.class));
    container.setDestinationName(queue);
    container.setMessageListener(listener);
    // Spring would only warn, and the log keeps errors alone.
    container.setErrorHandler(failure -> LogManager.getLogger().error("lost a message", failure));
    container.setReceiveTimeout(LISTEN_MILLIS);
    container.afterPropertiesSet();
    container.start();
  }

  @Override
  public void close() {
    container.shutdown();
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
