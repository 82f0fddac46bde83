package org.wavetac.broker;

import java.util.Map;
import java.util.stream.Stream;
import org.apache.commons.configuration2.PropertiesConfiguration;
import org.powertac.samplebroker.core.PowerTacBroker;
import org.springframework.beans.factory.BeanFactory;

/** The Py4J control path. Structured answers are MessagePack, like those of the data path. */
public final class Control {
  private static final String SETTINGS = "samplebroker.core.powerTacBroker.";

  private final BeanFactory beans;
  private final Scorecard scorecard;

  Control(BeanFactory beans) {
    this.beans = beans;
    scorecard = beans.getBean(Scorecard.class);
  }

  /** Logs in and plays one game. The settings are broker-core's: username, jmsBrokerUrl, ... */
  public void start(Map<String, String> settings) {
    Blotter.install();
    PropertiesConfiguration properties = new PropertiesConfiguration();
    // Unescaped, ${...} in a name or password would be looked up as a variable.
    settings.forEach(
        (name, value) -> properties.setProperty(SETTINGS + name, value.replace("${", "$${")));
    Runnable session =
        () -> {
          beans.getBean(PowerTacBroker.class).startSession(properties, null, 0);
          scorecard.sessionOver();
        };
    new Thread(session, "session").start();
  }

  public byte[] status() {
    return RecordCodec.encode(
        scorecard.status(
            beans.getBean(ServerConnection.class),
            beans.getBean(AgentLink.class).agentConnected(),
            beans.getBean(Ledger.class)));
  }

  public byte[] tariffs() {
    return RecordCodec.encode(beans.getBean(TariffBoard.class).onOffer());
  }

  public double positionMwh(int timeslot) {
    return beans.getBean(SlotCollector.class).positionMwh(timeslot);
  }

  public byte[] replySeconds() {
    return RecordCodec.encode(scorecard.replySeconds());
  }

  public byte[] roundTripSeconds(int times) {
    Trader trader = beans.getBean(Trader.class);
    return RecordCodec.encode(Stream.generate(trader::roundTripSeconds).limit(times).toList());
  }

  public void stop() {
    System.exit(0);
  }
}
