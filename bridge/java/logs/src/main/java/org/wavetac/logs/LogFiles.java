package org.wavetac.logs;

import java.io.BufferedInputStream;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Pattern;
import java.util.zip.GZIPInputStream;
import org.apache.commons.compress.archivers.ArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveInputStream;

/** Finds a game's state log in a file or an archive, and unpacks nothing to disk. */
final class LogFiles {
  private static final long MOST_BYTES = 4_000_000_000L; // of each file, unpacked
  private static final int MOST_LINE_BYTES = 1_000_000;
  private static final int MOST_ENTRIES = 100;
  private static final int BUFFER_BYTES = 1 << 16;
  // logtool itself would take the boot run's log, which comes first in a tournament's archives.
  private static final Pattern OTHER_LOG = Pattern.compile("(^|/)(init\\.state|boot-log/)|-boot-");

  private LogFiles() {}

  static InputStream open(Path path) throws IOException {
    checkSize(Files.size(path));
    String name = path.getFileName().toString();
    InputStream content = new BufferedInputStream(Files.newInputStream(path), BUFFER_BYTES);
    if (name.endsWith("gz")) {
      content = new GZIPInputStream(content, BUFFER_BYTES);
    }
    return limited(name.matches("(?s).*\\.(tar|tar\\.gz|tgz)") ? inArchive(content) : content);
  }

  private static InputStream inArchive(InputStream content) throws IOException {
    TarArchiveInputStream archive = new TarArchiveInputStream(content);
    ArchiveEntry entry = archive.getNextEntry();
    for (int seen = 0; entry != null && seen < MOST_ENTRIES; seen++) {
      checkSize(entry.getSize());
      String name = entry.getName();
      // macOS adds a ._NAME for each file.
      if (name.matches("(.*/)?[^./][^/]*\\.state") && !OTHER_LOG.matcher(name).find()) {
        return archive;
      }
      entry = archive.getNextEntry();
    }
    throw new UnreadableLog("holds no game's .state file");
  }

  private static InputStream limited(InputStream content) {
    return new FilterInputStream(content) {
      private long total;
      private long inLine;

      @Override
      public int read(byte[] bytes, int offset, int length) throws IOException {
        int count = super.read(bytes, offset, length);
        int last = offset + count - 1;
        while (last >= offset && bytes[last] != '\n') {
          last--;
        }
        inLine = last >= offset ? offset + count - last : inLine + count;
        total += count;
        checkSize(total);
        if (inLine > MOST_LINE_BYTES) {
          throw new UnreadableLog(UnreadableLog.FOREIGN);
        }
        return count;
      }

      @Override
      public boolean markSupported() {
        return false;
      }
    };
  }

  private static void checkSize(long bytes) {
    if (bytes > MOST_BYTES) {
      throw new UnreadableLog("is over the limit of 4 GB, unpacked");
    }
  }
}
