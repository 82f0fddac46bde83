package org.wavetac.server;

import java.util.Properties;
import org.powertac.common.Broker;
import org.powertac.server.BrokerProxyService;
import org.powertac.tariffmarket.TariffMarketService;
import org.springframework.beans.factory.BeanFactory;
import org.wavetac.shared.records.MarketRecorder;

/** The server's own post, which shows each message to the recorder on its way in or out. */
class RecordingProxy extends BrokerProxyService {
  private static final String TARIFF_RULES = "tariffmarket.tariffMarketService.";

  private final BeanFactory beans;
  private final MarketRecorder recorder; // null in a boot run
  private boolean deferring;

  RecordingProxy(BeanFactory beans, MarketRecorder recorder) {
    this.beans = beans;
    this.recorder = recorder;
  }

  @Override
  public void routeMessage(Object message) {
    Broker sender = LockstepProxy.sender(message);
    if (sender != null && !sender.isLocal()) {
      recorder.received(sender, message);
    }
    super.routeMessage(message);
  }

  @Override
  public void setDeferredBroadcast(boolean defer) {
    deferring = defer;
    super.setDeferredBroadcast(defer);
  }

  @Override
  public final void sendMessage(Broker broker, Object message) {
    if (recorder != null) {
      recorder.sent(broker, message);
    }
    deliver(broker, message);
  }

  @Override
  public final void broadcastMessage(Object message) {
    if (deferring) { // it comes here again when its time has come
      super.broadcastMessage(message);
      return;
    }
    if (message instanceof Properties rules) {
      addPublicationTimes(rules);
    }
    if (recorder != null) {
      recorder.broadcast(message);
    }
    deliverToAll(message);
  }

  /** --set can change these, and the server does not publish them. */
  private void addPublicationTimes(Properties rules) {
    TariffMarketService market = beans.getBean(TariffMarketService.class);
    rules.put(
        TARIFF_RULES + "publicationInterval", String.valueOf(market.getPublicationInterval()));
    rules.put(TARIFF_RULES + "publicationOffset", String.valueOf(market.getPublicationOffset()));
  }

  void deliver(Broker broker, Object message) {
    super.sendMessage(broker, message);
  }

  void deliverToAll(Object message) {
    super.broadcastMessage(message);
  }
}
