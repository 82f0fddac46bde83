import javax.jms.Connection;
import javax.jms.JMSException;
import javax.jms.Session;
import org.apache.activemq.ActiveMQConnectionFactory;

/** Leaves a message in a queue, as a server of another release might: URL QUEUE TEXT. */
public class Post {
  public static void main(String[] args) throws JMSException {
    Connection connection = new ActiveMQConnectionFactory(args[0]).createConnection();
    Session session = connection.createSession(false, Session.AUTO_ACKNOWLEDGE);
    session.createProducer(session.createQueue(args[1])).send(session.createTextMessage(args[2]));
    connection.close();
  }
}
