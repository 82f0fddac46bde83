package org.wavetac.broker;

import java.io.ByteArrayOutputStream;
import java.util.List;
import javax.jms.Message;
import org.powertac.common.Broker;
import org.powertac.common.Competition;
import org.powertac.common.msg.PauseRelease;
import org.powertac.samplebroker.core.JmsManagementService;
import org.powertac.samplebroker.core.MessageDispatcher;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.jms.core.JmsTemplate;
import org.wavetac.shared.BatchCodec;

/** Takes a timeslot's moves to the server. */
interface Outbox {
  void send(Broker sender, int timeslot, List<Object> moves);

  /** One XML message a move, as every Power TAC server expects. */
  static Outbox official(BeanFactory beans, boolean lockstep) {
    MessageDispatcher dispatcher = beans.getBean(MessageDispatcher.class);
    return (sender, timeslot, moves) -> {
      moves.forEach(dispatcher::sendMessage);
      if (lockstep) {
        dispatcher.sendMessage(new PauseRelease(sender));
      } else if (mayAwaitCompletion(Competition.currentCompetition().getPomId())) {
        // Our release has no class for this message, and the server drops one that bears a key.
        dispatcher.sendRawMessage(
            "<br-done timeslotIndex=\"%s\"><broker>%s</broker></br-done>"
                .formatted(timeslot, sender.getUsername()));
      }
    };
  }

  /**
   * From release 1.10, a server with brokerSync on waits until each broker says that it has acted.
   * It does not tell brokers whether that is on, and ignores the message if it is off. One that is
   * run from its sources calls its version "unknown".
   */
  private static boolean mayAwaitCompletion(String serverVersion) {
    return !String.valueOf(serverVersion).matches("[01]\\.\\d([.-].*)?");
  }

  /** One batch for our lock-step server, closed by the signal that this broker has acted. */
  static Outbox batched(BeanFactory beans) {
    BatchCodec codec = new BatchCodec(beans);
    JmsTemplate jms = beans.getBean(JmsTemplate.class);
    JmsManagementService queues = beans.getBean(JmsManagementService.class);
    return (sender, timeslot, moves) -> {
      ByteArrayOutputStream batch = new ByteArrayOutputStream();
      moves.forEach(move -> batch.writeBytes(codec.encode(move)));
      batch.writeBytes(codec.encode(new PauseRelease(sender)));
      jms.send(
          queues.getServerQueueName(),
          session -> {
            Message message = BatchCodec.message(session, batch.toByteArray());
            message.setStringProperty(BatchCodec.KEY_PROPERTY, sender.getKey());
            message.setIntProperty(BatchCodec.TIMESLOT_PROPERTY, timeslot);
            return message;
          });
    };
  }
}
