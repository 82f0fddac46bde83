package org.wavetac.shared;

import java.util.List;
import org.powertac.common.RegulationRate;
import org.powertac.common.TariffSpecification;
import org.powertac.common.TimeService;
import org.powertac.common.enumerations.PowerType;

/**
 * A tariff's terms in our units, as bridge/messages.py mirrors them. Power TAC's are per kWh, and
 * signed as the customer sees the money.
 */
public final class Terms {
  public static final double KWH_PER_MWH = 1000;
  public static final int LAST_HOUR = 23;
  public static final int LAST_WEEKDAY = 6;
  private static final int ALWAYS = -1;

  public record Variable(double leastPerMwh, double mostPerMwh, int noticeHours) {}

  public record Rate(
      double pricePerMwh,
      int firstHour,
      int lastHour,
      int firstWeekday,
      int lastWeekday,
      double maxCurtailment,
      double aboveDailyMwh,
      boolean namesAllDays,
      Variable variable) {}

  public record Regulation(double upPricePerMwh, double downPricePerMwh) {}

  public record Tariff(
      String powerType,
      List<Rate> rates,
      Regulation regulation,
      double dailyFee,
      double signupBonus,
      double withdrawalFee,
      int minDurationHours,
      Integer expiresTimeslot,
      List<Long> supersedes) {}

  private Terms() {}

  public static Tariff of(TariffSpecification specification) {
    PowerType type = specification.getPowerType();
    List<RegulationRate> regulation = specification.getRegulationRates();
    return new Tariff(
        type.toString(),
        specification.getRates().stream().map(rate -> of(rate, type)).toList(),
        regulation.isEmpty() ? null : of(regulation.get(0)),
        -specification.getPeriodicPayment(),
        specification.getSignupPayment(),
        -specification.getEarlyWithdrawPayment(),
        (int) (specification.getMinDuration() / TimeService.HOUR),
        Timeslots.firstFrom(specification.getExpiration()),
        specification.getSupersedes() == null ? List.of() : specification.getSupersedes());
  }

  /** Our price per MWh over Power TAC's value per kWh. */
  public static double scale(PowerType type) {
    return type.isProduction() ? KWH_PER_MWH : -KWH_PER_MWH;
  }

  private static Rate of(org.powertac.common.Rate rate, PowerType type) {
    boolean allDay = rate.getDailyBegin() == ALWAYS || rate.getDailyEnd() == ALWAYS;
    boolean allWeek = rate.getWeeklyBegin() == ALWAYS;
    int lastDay = rate.getWeeklyEnd() == ALWAYS ? rate.getWeeklyBegin() : rate.getWeeklyEnd();
    double scale = scale(type);
    return new Rate(
        (rate.isFixed() ? rate.getMinValue() : rate.getExpectedMean()) * scale,
        allDay ? 0 : rate.getDailyBegin(),
        allDay ? LAST_HOUR : rate.getDailyEnd(),
        allWeek ? 0 : rate.getWeeklyBegin() - 1,
        allWeek ? LAST_WEEKDAY : lastDay - 1,
        rate.getMaxCurtailment(),
        Math.abs(rate.getTierThreshold()) / KWH_PER_MWH,
        rate.getWeeklyBegin() == 1 && lastDay == LAST_WEEKDAY + 1,
        rate.isFixed()
            ? null
            : new Variable(
                rate.getMinValue() * scale,
                rate.getMaxValue() * scale,
                (int) rate.getNoticeInterval()));
  }

  private static Regulation of(RegulationRate rate) {
    return new Regulation(
        rate.getUpRegulationPayment() * KWH_PER_MWH,
        -rate.getDownRegulationPayment() * KWH_PER_MWH);
  }
}
