package org.wavetac.broker;

import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import javax.net.ServerSocketFactory;

/** Py4J reads a line of any length before it checks the secret. These sockets hang up instead. */
final class ControlSockets extends ServerSocketFactory {
  private static final int MAX_LINE_BYTES = 1 << 16;

  @Override
  public ServerSocket createServerSocket() throws IOException {
    return new ServerSocket() {
      @Override
      public Socket accept() throws IOException {
        Socket socket =
            new Socket() {
              @Override
              public InputStream getInputStream() throws IOException {
                return new ShortLines(super.getInputStream());
              }
            };
        implAccept(socket);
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
    private int lineBytes;

    ShortLines(InputStream source) {
      super(source);
    }

    @Override
    public int read(byte[] buffer, int offset, int length) throws IOException {
      int count = super.read(buffer, offset, length);
      for (int index = offset; index < offset + count; index++) {
        lineBytes = buffer[index] == '\n' ? 0 : lineBytes + 1;
        if (lineBytes > MAX_LINE_BYTES) {
          close(); // or Py4J would answer with a stack trace
          throw new IOException("a line of over " + MAX_LINE_BYTES + " bytes");
        }
      }
      return count;
    }
  }
}
