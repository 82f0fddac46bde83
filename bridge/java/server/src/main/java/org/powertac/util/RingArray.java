package org.powertac.util;

import java.util.AbstractList;
import java.util.ArrayList;
import java.util.List;

/**
 * Stands in for the list of coming timeslots that the EV chargers keep. The original wraps round
 * after 96, so a car that parks for longer makes timeslots throw, or ends the game. This one grows.
 */
public final class RingArray<T> {
  private final List<T> byTimeslot = new ArrayList<>();
  private int forgottenBefore;

  public RingArray(int unusedCapacity) {}

  public T get(int timeslot) {
    return timeslot < byTimeslot.size() ? byTimeslot.get(timeslot) : null;
  }

  public void set(int timeslot, T value) {
    while (byTimeslot.size() <= timeslot) {
      byTimeslot.add(null);
    }
    byTimeslot.set(timeslot, value);
  }

  public void clear() {
    byTimeslot.clear();
    forgottenBefore = 0;
  }

  /** Forgets the timeslots before this one. */
  public void clean(int timeslot) {
    while (forgottenBefore < Math.min(timeslot, byTimeslot.size())) {
      byTimeslot.set(forgottenBefore++, null);
    }
  }

  /** As in the original, timeslot 0 always counts, and the length of a past list is negative. */
  public int getActiveLength(int first) {
    return Math.max(byTimeslot.size(), 1) - first;
  }

  public List<T> asList(int first) {
    return new AbstractList<>() {
      @Override
      public T get(int ahead) {
        return RingArray.this.get(first + ahead);
      }

      @Override
      public int size() {
        return getActiveLength(first);
      }
    };
  }
}
