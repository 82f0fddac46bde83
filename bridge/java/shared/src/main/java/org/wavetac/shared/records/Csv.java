package org.wavetac.shared.records;

import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.util.regex.Pattern;
import java.util.zip.GZIPOutputStream;
import org.wavetac.shared.Supervisor;

/** One of the market's tables. Whatever has been flushed can be read, even after a kill. */
final class Csv {
  static final String FOLDER = "market";
  private static final Pattern PLAIN = Pattern.compile("[^,\"\r\n]*");
  private static final long MILLIONTHS = 1_000_000;
  private static final double LARGEST_ROUNDED = 1e12;

  private final StringBuilder rows = new StringBuilder();
  private final OutputStream file;

  /** A name that ends in .gz makes it compressed. */
  Csv(String name, String header) {
    try {
      OutputStream plain =
          Files.newOutputStream(Files.createDirectories(Supervisor.path(FOLDER)).resolve(name));
      file = name.endsWith(".gz") ? new GZIPOutputStream(plain, 1 << 14, true) : plain;
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    }
    rows.append(header).append('\n');
    flush();
  }

  void add(Object... cells) {
    addRow(rows, cells);
  }

  void flush() {
    if (rows.isEmpty()) {
      return;
    }
    try {
      file.write(rows.toString().getBytes(StandardCharsets.UTF_8));
      file.flush();
      rows.setLength(0);
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    }
  }

  void close() {
    flush();
    try {
      file.close();
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    }
  }

  /** Numbers get up to six decimals. Null and NaN leave the cell empty. */
  static void addRow(StringBuilder text, Object... cells) {
    for (Object cell : cells) {
      if (cell instanceof Double number) {
        addNumber(text, number);
      } else if (cell instanceof String words) {
        text.append(
            PLAIN.matcher(words).matches() ? words : '"' + words.replace("\"", "\"\"") + '"');
      } else if (cell != null) {
        text.append(cell);
      }
      text.append(',');
    }
    text.setCharAt(text.length() - 1, '\n');
  }

  /** By hand, since String.format would cost more than all the rest of the recording. */
  private static void addNumber(StringBuilder text, double number) {
    if (!(Math.abs(number) < LARGEST_ROUNDED)) {
      text.append(Double.isFinite(number) ? Double.toString(number) : "");
      return;
    }
    long millionths = Math.round(Math.abs(number) * MILLIONTHS);
    text.append(number < 0 && millionths > 0 ? "-" : "").append(millionths / MILLIONTHS);
    long left = millionths % MILLIONTHS;
    text.append(left > 0 ? "." : "");
    for (long place = MILLIONTHS / 10; left > 0; left %= place, place /= 10) {
      text.append(left / place);
    }
  }
}
