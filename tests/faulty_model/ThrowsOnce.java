package org.powertac.faulty;

import java.util.List;
import org.joda.time.Instant;
import org.powertac.common.Competition;
import org.powertac.common.interfaces.InitializationService;
import org.powertac.common.interfaces.TimeslotPhaseProcessor;
import org.springframework.stereotype.Service;

/** Throws among the customers in the fifth timeslot, as the EV chargers sometimes do. */
@Service
public class ThrowsOnce extends TimeslotPhaseProcessor implements InitializationService {
  private int timeslots;

  @Override
  public String initialize(Competition competition, List<String> completed) {
    setTimeslotPhase(2);
    init();
    return "ThrowsOnce";
  }

  @Override
  public void activate(Instant time, int phase) {
    if (++timeslots == 5) {
      throw new IllegalStateException("a customer model failed");
    }
  }
}
