package org.wavetac.server;

import java.io.ByteArrayOutputStream;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.commons.beanutils.PropertyUtils;
import org.powertac.common.Broker;
import org.powertac.common.Order;
import org.powertac.common.XMLMessageConverter;
import org.powertac.common.msg.BrokerAccept;
import org.powertac.common.msg.BrokerAuthentication;
import org.powertac.common.msg.SimEnd;
import org.powertac.common.msg.SimStart;
import org.powertac.common.msg.TimeslotComplete;
import org.powertac.common.repo.BrokerRepo;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.jms.core.JmsTemplate;
import org.wavetac.shared.BatchCodec;
import org.wavetac.shared.records.MarketRecorder;

/**
 * The server's post under lock-step. Our brokers get one batch a timeslot; other brokers get the
 * official XML, written once however many they are. Brokers' moves wait at the barrier.
 */
public final class LockstepProxy extends RecordingProxy implements SmartInitializingSingleton {
  private final BeanFactory beans;
  private final Barrier barrier;
  private final Map<String, ByteArrayOutputStream> batches = new HashMap<>();
  private BatchCodec codec;
  private XMLMessageConverter xml;
  private JmsTemplate jms;
  private BrokerRepo brokers;
  private boolean brokersToMove;

  LockstepProxy(
      BeanFactory beans, Barrier barrier, List<String> batchedSeats, MarketRecorder recorder) {
    super(beans, recorder);
    this.beans = beans;
    this.barrier = barrier;
    batchedSeats.forEach(seat -> batches.put(seat, new ByteArrayOutputStream()));
  }

  @Override
  public void afterSingletonsInstantiated() {
    codec = new BatchCodec(beans);
    xml = beans.getBean(XMLMessageConverter.class);
    jms = beans.getBean(JmsTemplate.class);
    brokers = beans.getBean(BrokerRepo.class);
  }

  /** Waits for the brokers, unless a model threw: then the slot never completed for them. */
  public void collectMoves() {
    if (brokersToMove) {
      brokersToMove = false;
      try {
        barrier.awaitMoves().forEach(super::routeMessage);
      } catch (InterruptedException interrupted) {
        throw new IllegalStateException(interrupted);
      }
    }
  }

  @Override
  public void routeMessage(Object message) {
    Broker sender = sender(message);
    if (sender == null || sender.isLocal()) {
      super.routeMessage(message);
    } else {
      barrier.post(sender.getUsername(), message);
    }
  }

  @Override
  void deliver(Broker broker, Object message) {
    deliver(List.of(broker), message);
  }

  @Override
  void deliverToAll(Object message) {
    if (message instanceof TimeslotComplete complete) {
      brokersToMove = true;
      barrier.open(complete.getTimeslotIndex());
    }
    deliver(brokers.list(), message);
  }

  private void deliver(Iterable<Broker> recipients, Object message) {
    byte[] packed = null;
    String text = null;
    for (Broker broker : recipients) {
      if (message == null || !broker.isEnabled()) {
        continue;
      }
      ByteArrayOutputStream batch = batches.get(broker.getUsername());
      if (broker.isLocal()) {
        broker.receiveMessage(message);
      } else if (batch == null) {
        text = text == null ? xml.toXML(message) : text;
        jms.convertAndSend(broker.toQueueName(), text);
      } else {
        packed = packed == null ? codec.encode(message) : packed;
        batch.writeBytes(packed);
        if (needsAnswer(message)) {
          flush(broker, batch);
        }
      }
    }
  }

  private void flush(Broker broker, ByteArrayOutputStream batch) {
    jms.send(broker.toQueueName(), session -> BatchCodec.message(session, batch.toByteArray()));
    batch.reset();
  }

  private static boolean needsAnswer(Object message) {
    return message instanceof TimeslotComplete
        || message instanceof BrokerAccept
        || message instanceof SimStart
        || message instanceof SimEnd;
  }

  static Broker sender(Object message) {
    if (message instanceof Order order) {
      return order.getBroker();
    } else if (message instanceof BrokerAuthentication) {
      return null;
    }
    try {
      return (Broker) PropertyUtils.getSimpleProperty(message, "broker");
    } catch (ReflectiveOperationException unsigned) {
      return null;
    }
  }
}
