package org.wavetac.broker;

import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.Deque;
import java.util.concurrent.ConcurrentLinkedDeque;
import javax.net.ServerSocketFactory;

/**
 * Before it checks the secret, Py4J gives each connection a thread and reads a line of any length.
 * These sockets hang up on a long line, and on the oldest of too many that have yet to be checked.
 */
final class ControlSockets extends ServerSocketFactory {
  private static final int MAX_LINE_BYTES = 1 << 16;
  private static final int MAX_UNCHECKED = 16;
  private static final int LINES_OF_LOGIN = 2; // after these Py4J has the secret, or hangs up

  private final Deque<Socket> unchecked = new ConcurrentLinkedDeque<>();

  @Override
  public ServerSocket createServerSocket() throws IOException {
    return new ServerSocket() {
      @Override
      public Socket accept() throws IOException {
        Socket socket =
            new Socket() {
              @Override
              public InputStream getInputStream() throws IOException {
                return new ShortLines(super.getInputStream(), () -> unchecked.remove(this));
              }
            };
        implAccept(socket);
        unchecked.add(socket);
        Socket oldest = unchecked.size() > MAX_UNCHECKED ? unchecked.poll() : null;
        if (oldest != null) {
          oldest.close();
        }
        return socket;
      }
    };
  }

  // Py4J binds the socket itself, so it needs none of these.

  @Override
  public ServerSocket createServerSocket(int port) {
    throw new UnsupportedOperationException();
  }

  @Override
  public ServerSocket createServerSocket(int port, int backlog) {
    throw new UnsupportedOperationException();
  }

  @Override
  public ServerSocket createServerSocket(int port, int backlog, InetAddress address) {
    throw new UnsupportedOperationException();
  }

  private static final class ShortLines extends FilterInputStream {
    private final Runnable onLogin;
    private int lineBytes;
    private long lines;

    ShortLines(InputStream source, Runnable onLogin) {
      super(source);
      this.onLogin = onLogin;
    }

    @Override
    public int read(byte[] buffer, int offset, int length) throws IOException {
      int count = super.read(buffer, offset, length);
      for (int index = offset; index < offset + count; index++) {
        lineBytes = buffer[index] == '\n' ? 0 : lineBytes + 1;
        if (lineBytes == 0 && ++lines == LINES_OF_LOGIN) {
          onLogin.run();
        }
        if (lineBytes > MAX_LINE_BYTES) {
          close(); // or Py4J would answer with a stack trace
          throw new IOException("a line of over " + MAX_LINE_BYTES + " bytes");
        }
      }
      return count;
    }
  }
}
