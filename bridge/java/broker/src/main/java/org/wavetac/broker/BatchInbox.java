package org.wavetac.broker;

import javax.jms.BytesMessage;
import javax.jms.JMSException;
import javax.jms.Message;
import org.powertac.samplebroker.core.BrokerMessageReceiver;
import org.powertac.samplebroker.core.MessageDispatcher;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.jms.support.JmsUtils;
import org.wavetac.shared.BatchCodec;

/** Unpacks the lock-step server's batches for the handlers that would otherwise get its XML. */
final class BatchInbox extends BrokerMessageReceiver {
  private final BatchCodec codec;
  private final MessageDispatcher dispatcher;

  BatchInbox(BeanFactory beans) {
    codec = new BatchCodec(beans);
    dispatcher = beans.getBean(MessageDispatcher.class);
  }

  @Override
  public void onMessage(Message message) {
    try {
      codec.decode(BatchCodec.body((BytesMessage) message), dispatcher::routeMessage);
    } catch (JMSException failure) {
      throw JmsUtils.convertJmsAccessException(failure);
    }
  }
}
