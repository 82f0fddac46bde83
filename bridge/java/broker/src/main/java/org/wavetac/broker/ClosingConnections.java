package org.wavetac.broker;

import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import javax.jms.Connection;
import javax.jms.JMSException;
import org.apache.activemq.ActiveMQConnectionFactory;
import org.springframework.jms.support.JmsUtils;

/**
 * broker-core opens a connection that it never closes, which would leave a thread for each game.
 */
@SuppressWarnings("serial")
final class ClosingConnections extends ActiveMQConnectionFactory implements AutoCloseable {
  private final Queue<Connection> opened = new ConcurrentLinkedQueue<>();

  ClosingConnections() {
    setUseAsyncSend(true); // as in the original
  }

  @Override
  public Connection createConnection() throws JMSException {
    Connection connection = super.createConnection();
    opened.add(connection);
    return connection;
  }

  @Override
  public void close() {
    opened.forEach(JmsUtils::closeConnection);
  }
}
