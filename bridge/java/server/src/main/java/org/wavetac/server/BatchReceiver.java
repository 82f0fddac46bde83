package org.wavetac.server;

import java.util.ArrayList;
import java.util.List;
import javax.jms.BytesMessage;
import javax.jms.JMSException;
import javax.jms.Message;
import org.powertac.common.Broker;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.jms.support.JmsUtils;
import org.wavetac.shared.BatchCodec;
import org.wavetac.shared.records.MarketRecorder;

/** Accepts batches beside the official XML. Both must carry the key that the login handed out. */
final class BatchReceiver extends XmlReceiver implements SmartInitializingSingleton {
  private final BeanFactory beans;
  private final Barrier barrier;
  private BatchCodec codec;

  BatchReceiver(BeanFactory beans, Barrier barrier, MarketRecorder recorder) {
    super(beans, recorder);
    this.beans = beans;
    this.barrier = barrier;
  }

  @Override
  public void afterSingletonsInstantiated() {
    codec = new BatchCodec(beans);
  }

  @Override
  public void onMessage(Message message) {
    if (!(message instanceof BytesMessage batch)) {
      super.onMessage(message);
      return;
    }
    try {
      String key = batch.getStringProperty(BatchCodec.KEY_PROPERTY);
      List<Object> moves = new ArrayList<>();
      codec.decode(BatchCodec.body(batch), moves::add);
      moves.removeIf(move -> !isSignedWith(key, move));
      if (!moves.isEmpty()) {
        String seat = LockstepProxy.sender(moves.get(0)).getUsername();
        barrier.post(seat, batch.getIntProperty(BatchCodec.TIMESLOT_PROPERTY), moves);
      }
    } catch (JMSException failure) {
      throw JmsUtils.convertJmsAccessException(failure);
    }
  }

  private static boolean isSignedWith(String key, Object move) {
    Broker sender = LockstepProxy.sender(move);
    return sender != null && !sender.isLocal() && sender.getKey().equals(key);
  }
}
