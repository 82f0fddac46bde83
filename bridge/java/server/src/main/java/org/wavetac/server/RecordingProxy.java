package org.wavetac.server;

import org.powertac.common.Broker;
import org.powertac.server.BrokerProxyService;
import org.wavetac.server.records.MarketRecorder;

/** The server's own post, which shows each message to the recorder before it goes out. */
class RecordingProxy extends BrokerProxyService {
  private final MarketRecorder recorder; // null in a boot run
  private boolean deferring;

  RecordingProxy(MarketRecorder recorder) {
    this.recorder = recorder;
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
    if (recorder != null) {
      recorder.broadcast(message);
    }
    deliverToAll(message);
  }

  void deliver(Broker broker, Object message) {
    super.sendMessage(broker, message);
  }

  void deliverToAll(Object message) {
    super.broadcastMessage(message);
  }
}
