package org.wavetac.server;

import javax.jms.BytesMessage;
import javax.jms.JMSException;
import javax.jms.Message;
import org.powertac.common.Broker;
import org.powertac.common.interfaces.BrokerProxy;
import org.powertac.server.ServerMessageReceiver;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.jms.support.JmsUtils;
import org.wavetac.shared.BatchCodec;

/** Accepts batches beside the official XML. Both must carry the key that the login handed out. */
final class BatchReceiver extends ServerMessageReceiver implements SmartInitializingSingleton {
  private final BeanFactory beans;
  private BatchCodec codec;
  private BrokerProxy proxy;

  BatchReceiver(BeanFactory beans) {
    this.beans = beans;
  }

  @Override
  public void afterSingletonsInstantiated() {
    codec = new BatchCodec(beans);
    proxy = beans.getBean(BrokerProxy.class);
  }

  @Override
  public void onMessage(Message message) {
    if (!(message instanceof BytesMessage batch)) {
      super.onMessage(message);
      return;
    }
    try {
      String key = batch.getStringProperty(BatchCodec.KEY_PROPERTY);
      codec.decode(BatchCodec.body(batch), move -> route(move, key));
    } catch (JMSException failure) {
      throw JmsUtils.convertJmsAccessException(failure);
    }
  }

  private void route(Object move, String key) {
    Broker sender = LockstepProxy.sender(move);
    if (sender != null && !sender.isLocal() && sender.getKey().equals(key)) {
      proxy.routeMessage(move);
    }
  }
}
