package org.wavetac.broker;

import java.util.Arrays;

/** Rows of numbers, gathered end to end. */
final class Table {
  private double[] cells = new double[64];
  private int size;

  void add(double... row) {
    if (size + row.length > cells.length) {
      cells = Arrays.copyOf(cells, 2 * (size + row.length));
    }
    System.arraycopy(row, 0, cells, size, row.length);
    size += row.length;
  }

  /** The rows so far; the table starts again empty. */
  double[] drain() {
    double[] rows = Arrays.copyOf(cells, size);
    size = 0;
    return rows;
  }
}
