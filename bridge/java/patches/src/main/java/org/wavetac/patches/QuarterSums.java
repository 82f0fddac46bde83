package org.wavetac.patches;

import java.util.Vector;
import java.util.function.LongFunction;

/** Adds up days of whole-number loads. The originals take two locks for every term. */
public final class QuarterSums {
  private static final int QUARTERS = 96;

  private final long[] sums = new long[QUARTERS];

  public void add(Vector<Integer> day) {
    Object[] loads = day.toArray();
    for (int quarter = 0; quarter < QUARTERS; quarter++) {
      sums[quarter] += (Integer) loads[quarter];
    }
  }

  public <T> Vector<T> as(LongFunction<T> number) {
    Vector<T> day = new Vector<>(QUARTERS);
    for (long sum : sums) {
      day.add(number.apply(sum));
    }
    return day;
  }
}
