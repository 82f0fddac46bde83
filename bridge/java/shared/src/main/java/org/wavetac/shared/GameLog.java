package org.wavetac.shared;

import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;

/** Standard output and error, which go to the log of whichever game this JVM is playing. */
final class GameLog extends OutputStream {
  private final PrintStream stream = new PrintStream(this, true, StandardCharsets.UTF_8);
  private OutputStream file = nullOutputStream();

  synchronized void open(Path log) {
    try {
      file = new FileOutputStream(log.toFile(), true);
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    }
    System.setOut(stream);
    System.setErr(stream);
  }

  @Override
  public synchronized void write(int value) throws IOException {
    file.write(value);
  }

  @Override
  public synchronized void write(byte[] bytes, int offset, int length) throws IOException {
    file.write(bytes, offset, length);
  }

  /** What is written between games is dropped. */
  @Override
  public synchronized void close() {
    try {
      file.close();
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    }
    file = nullOutputStream();
  }
}
