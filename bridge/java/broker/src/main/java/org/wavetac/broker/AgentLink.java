package org.wavetac.broker;

import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.ReentrantLock;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;
import org.wavetac.broker.Messages.Hello;
import org.wavetac.broker.Messages.Reply;
import org.wavetac.shared.Supervisor;
import org.zeromq.SocketType;
import org.zeromq.ZMQ;

/**
 * The ZeroMQ data path. It sends only to the agent that last said hello with the secret, and tells
 * each new agent the game from its beginning.
 */
final class AgentLink implements AutoCloseable {
  private static final Logger LOG = LogManager.getLogger();
  private static final long MAX_MESSAGE_BYTES = 1 << 20;
  private static final int MAX_WAITING_MESSAGES = 16;
  private static final int LOOK_ROUND_MILLIS = 250;
  private static final int FRAMES = 4; // sender, secret, kind, body

  private record Sent(String kind, byte[] body) {}

  private final ReentrantLock socketLock = new ReentrantLock();
  private final ZMQ.Context context = ZMQ.context(1);
  private final ZMQ.Socket socket = context.socket(SocketType.ROUTER);
  private final List<Sent> story = new ArrayList<>();
  private final byte[] secret;
  private volatile byte[] agent;
  private volatile long messagesHeard;

  AgentLink(String secret) {
    this.secret = secret.getBytes(StandardCharsets.UTF_8);
    Doorkeeper.start(context, this.secret);
    socket.setPlainServer(true);
    socket.setLinger(0);
    socket.setMaxMsgSize(MAX_MESSAGE_BYTES);
    socket.setRcvHWM(MAX_WAITING_MESSAGES);
    socket.setSndHWM(0);
    socket.setRouterHandover(true); // an agent that was cut off comes back under the same name
    socket.bind("tcp://127.0.0.1:*");
  }

  @Override
  public void close() {
    socket.close();
    context.term();
  }

  String address() {
    return socket.getLastEndpoint();
  }

  /** Also lets a waiting agent in, unless a slot is being played, which does so itself. */
  boolean agentConnected() {
    if (socketLock.tryLock()) {
      try {
        receive(0);
      } finally {
        socketLock.unlock();
      }
    }
    return agent != null;
  }

  long messagesHeard() {
    return messagesHeard;
  }

  void send(Record message) {
    Sent sent = new Sent(kind(message.getClass()), RecordCodec.encode(message));
    socketLock.lock();
    try {
      story.add(sent);
      transmit(sent);
    } finally {
      socketLock.unlock();
    }
  }

  /** The agent's reply for this timeslot, or null if none comes in time. Others are dropped. */
  Reply ask(Record request, int timeslot, long deadlineMillis) {
    long deadline = System.nanoTime() + deadlineMillis * 1_000_000;
    socketLock.lock();
    try {
      send(request);
      do {
        long leftMillis = Math.max(0, (deadline - System.nanoTime()) / 1_000_000);
        Reply reply = receive((int) Math.min(leftMillis, LOOK_ROUND_MILLIS));
        if (reply != null && reply.timeslot() == timeslot) {
          return reply;
        } else if (Supervisor.says(Supervisor.HOLD_FILE)) {
          deadline = System.nanoTime() + deadlineMillis * 1_000_000;
        }
      } while (System.nanoTime() < deadline);
      return null;
    } finally {
      socketLock.unlock();
    }
  }

  private Reply receive(int timeoutMillis) {
    List<byte[]> frames = nextMessage(timeoutMillis);
    if (frames.size() != FRAMES || !MessageDigest.isEqual(secret, frames.get(1))) {
      return null;
    }
    messagesHeard++;
    String kind = new String(frames.get(2), StandardCharsets.UTF_8);
    if (kind.equals(kind(Hello.class))) {
      agent = frames.get(0);
      story.forEach(this::transmit);
    } else if (kind.equals(kind(Reply.class))) {
      try {
        return RecordCodec.decode(frames.get(3), Reply.class);
      } catch (IllegalArgumentException malformed) {
        LOG.error("refused a malformed reply: {}", malformed.getCause().toString());
      }
    } else {
      LOG.error("refused a message that is not of version {}", Messages.VERSION);
    }
    return null;
  }

  private List<byte[]> nextMessage(int timeoutMillis) {
    socket.setReceiveTimeOut(timeoutMillis);
    List<byte[]> frames = new ArrayList<>();
    for (byte[] frame = socket.recv(); frame != null; ) {
      if (frames.size() <= FRAMES) {
        frames.add(frame);
      }
      frame = socket.hasReceiveMore() ? socket.recv() : null;
    }
    return frames;
  }

  private void transmit(Sent sent) {
    if (agent != null) {
      socket.sendMore(agent);
      socket.sendMore(sent.kind);
      socket.send(sent.body);
    }
  }

  private static String kind(Class<?> type) {
    return type.getSimpleName() + "/" + Messages.VERSION;
  }
}
