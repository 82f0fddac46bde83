package org.wavetac.broker;

import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.List;
import org.zeromq.SocketType;
import org.zeromq.ZMQ;
import org.zeromq.ZMQException;

/**
 * Checks the secret in ZeroMQ's handshake, by its authentication protocol (ZAP). A client that got
 * past the handshake could fill the heap with one message that never ends.
 */
final class Doorkeeper {
  private static final int VERSION = 0;
  private static final int REQUEST_ID = 1;
  private static final int PASSWORD = 7;

  private Doorkeeper() {}

  /** Answers for the context's sockets, until it is terminated. */
  static void start(ZMQ.Context context, byte[] secret) {
    ZMQ.Socket requests = context.socket(SocketType.REP);
    requests.setLinger(0);
    requests.bind("inproc://zeromq.zap.01");
    Runnable serve =
        () -> {
          try (requests) {
            while (true) {
              answer(requests, secret);
            }
          } catch (ZMQException failure) {
            if (failure.getErrorCode() != ZMQ.Error.ETERM.getCode()) {
              throw failure;
            }
          }
        };
    new Thread(serve, "doorkeeper").start();
  }

  private static void answer(ZMQ.Socket requests, byte[] secret) {
    List<byte[]> request = new ArrayList<>();
    do {
      request.add(requests.recv());
    } while (requests.hasReceiveMore());
    requests.sendMore(request.get(VERSION));
    requests.sendMore(request.get(REQUEST_ID));
    requests.sendMore(MessageDigest.isEqual(secret, request.get(PASSWORD)) ? "200" : "400");
    requests.sendMore(""); // the status in words
    requests.sendMore(""); // the user
    requests.send(""); // metadata
  }
}
