package org.powertac.factoredcustomer;

import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import org.wavetac.patches.Replaces;

/** The tables of the factored customers, parsed once. The original parses one at every look-up. */
public final class CapacityTables {
  private static final String OWNER = "factoredcustomer.CapacityStructure";
  private static final Map<List<String>, Map<Integer, Double>> RANGES = new ConcurrentHashMap<>();
  private static final Map<List<String>, double[][]> STEPS = new ConcurrentHashMap<>();
  private static final Map<String, double[]> BOUNDS = new ConcurrentHashMap<>();

  private CapacityTables() {}

  @Replaces(in = OWNER, fields = "temperatureMap")
  static double getTemperatureFactor(List<String> ranges, int celsius) {
    return parsed(ranges).get(celsius);
  }

  @Replaces(in = OWNER, fields = "windSpeedMap")
  static double getWindspeedFactor(List<String> ranges, int speed) {
    return parsed(ranges).get(speed);
  }

  @Replaces(in = OWNER, fields = "windDirectionMap")
  static double getWindDirectionFactor(List<String> ranges, int degrees) {
    return parsed(ranges).get(degrees);
  }

  @Replaces(in = OWNER, fields = "cloudCoverMap")
  static double getCloudCoverFactor(List<String> ranges, int percent) {
    return parsed(ranges).get(percent);
  }

  @Replaces(in = OWNER, fields = "benchmarkRates")
  static double getBenchmarkRate(List<String> ranges, int hour) {
    return parsed(ranges).get(hour);
  }

  /** Its one caller only reads the table. */
  @Replaces(in = OWNER, fields = "elasticityMap")
  static double[][] getElasticity(List<String> steps) {
    return remembered(STEPS, steps, ParserFunctions::parseMapToDoubleArray);
  }

  @Replaces(
      in = OWNER,
      fields = {"elasticityRange", "elasticityRatio"})
  static double determineContinuousElasticityFactor(String range, double slope, double rateRatio) {
    double[] bounds = BOUNDS.get(range);
    if (bounds == null) {
      bounds = ParserFunctions.parseDoubleArray(range.replace('~', ','));
      BOUNDS.put(range, bounds);
    }
    return Math.max(bounds[0], Math.min(bounds[1], 1 + (rateRatio - 1) * slope));
  }

  private static Map<Integer, Double> parsed(List<String> ranges) {
    return remembered(RANGES, ranges, ParserFunctions::parseRangeMap);
  }

  private static <T> T remembered(
      Map<List<String>, T> tables, List<String> entries, Function<String, T> parser) {
    T table = tables.get(entries);
    if (table == null) {
      table = parser.apply(entries.toString().replaceAll("[\\[\\]]", ""));
      tables.put(List.copyOf(entries), table);
    }
    return table;
  }
}
