package org.powertac.common.state;

import org.aspectj.lang.JoinPoint;

/**
 * Stands in for the aspect woven into every Power TAC domain class. The original builds each
 * state-log line by reflection even when that log is off.
 */
public final class StateLogging {
  private static final StateLogging INSTANCE = new StateLogging();

  public StateLogging() {}

  public static StateLogging aspectOf() {
    return INSTANCE;
  }

  public static void setClassnameAbbreviation(boolean abbreviate) {}

  public void setstate(JoinPoint change) {}

  public void newstate(JoinPoint construction) {}
}
