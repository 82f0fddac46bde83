package org.wavetac.broker;

import java.net.InetAddress;
import org.springframework.context.support.GenericXmlApplicationContext;
import org.wavetac.shared.StaticState;
import org.wavetac.shared.Supervisor;
import py4j.GatewayServer;

/** Assembles the broker on broker-core, opens its two loopback ports, and waits to be started. */
public final class BrokerMain {
  private BrokerMain() {}

  public static void main(String[] args) throws InterruptedException {
    Supervisor.exitWhenGone();
    Supervisor.failOnUncaughtExceptions();
    while (true) { // each game has beans of its own, in a JVM that is warm after the first
      String secret = Supervisor.awaitGame().get(0);
      GenericXmlApplicationContext beans = assemble(secret);
      GatewayServer gateway = openPorts(beans, secret);
      Supervisor.awaitEnd(
          () -> {
            gateway.shutdown();
            beans.close();
            StaticState.forget(StaticState.COMMON);
          });
    }
  }

  private static GenericXmlApplicationContext assemble(String secret) {
    boolean lockstep = Boolean.getBoolean("wavetac.lockstep");
    boolean batched = Boolean.getBoolean("wavetac.batched");

    GenericXmlApplicationContext beans = new GenericXmlApplicationContext();
    beans.setValidating(false);
    beans.load("broker.xml");
    beans.registerBean(AgentLink.class, () -> new AgentLink(secret));
    beans.registerBean(
        "jmsManagementService", ServerConnection.class, () -> new ServerConnection(beans));
    if (batched) {
      beans.registerBean("amqConnectionFactory", ClosingConnections.class, ClosingConnections::new);
      beans.registerBean(Outbox.class, () -> Outbox.batched(beans));
      beans.registerBean("brokerMessageReceiver", BatchInbox.class, () -> new BatchInbox(beans));
    } else {
      beans.registerBean(Outbox.class, () -> Outbox.official(beans, lockstep));
      beans.registerBean("brokerMessageReceiver", XmlInbox.class);
    }
    beans.registerBean(Backlog.class);
    beans.registerBean(Scorecard.class);
    beans.registerBean(Ledger.class);
    beans.registerBean(TariffBoard.class);
    beans.registerBean(SetupCollector.class);
    beans.registerBean(SlotCollector.class);
    beans.registerBean(Trader.class);
    beans.refresh();
    return beans;
  }

  private static GatewayServer openPorts(GenericXmlApplicationContext beans, String secret) {
    GatewayServer gateway =
        new GatewayServer.GatewayServerBuilder(new Control(beans))
            .javaAddress(InetAddress.getLoopbackAddress())
            .javaPort(0)
            .serverSocketFactory(new ControlSockets())
            .authToken(secret)
            .build();
    gateway.start();
    Supervisor.tell(
        "ports.json",
        "{\"data_address\": \"%s\", \"control_port\": %s}"
            .formatted(beans.getBean(AgentLink.class).address(), gateway.getListeningPort()));
    return gateway;
  }
}
