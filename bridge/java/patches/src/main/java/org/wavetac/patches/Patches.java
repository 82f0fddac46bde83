package org.wavetac.patches;

import java.io.IOException;
import java.io.InputStream;
import java.lang.reflect.Method;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.analysis.AnalyzerException;
import org.powertac.factoredcustomer.CapacityTables;
import org.powertac.householdcustomer.customers.HouseholdSums;
import org.powertac.officecomplexcustomer.customers.OfficeSums;

/**
 * Runs in the build, and writes a jar of those Power TAC classes in which a few methods waste time.
 * The rest of each class stays as it is, which a class written to replace it could not promise.
 */
public final class Patches {
  private static final List<Class<?>> STAND_INS =
      List.of(CapacityTables.class, HouseholdSums.class, OfficeSums.class, TariffHours.class);
  private static final List<String> TALKATIVE =
      List.of(
          "auctioneer.AuctionService",
          "common.Tariff",
          "common.TariffEvaluator",
          "common.TariffSubscription",
          "common.repo.TimeslotRepo",
          "evcustomer.customers.EvCustomer",
          "factoredcustomer.AdaptiveCapacityOriginator",
          "factoredcustomer.DefaultCapacityOriginator",
          "factoredcustomer.DefaultUtilityOptimizer",
          "factoredcustomer.LearningUtilityOptimizer",
          "genco.CpGenco");

  private final Map<String, ClassNode> classes = new TreeMap<>();

  private Patches() {}

  public static void main(String[] args) throws IOException, AnalyzerException {
    Patches patches = new Patches();
    for (Class<?> standIns : STAND_INS) {
      for (Method standIn : standIns.getDeclaredMethods()) {
        Replaces replaces = standIn.getAnnotation(Replaces.class);
        if (replaces != null) {
          Forwarding.apply(patches.open(replaces.in()), standIn, replaces.fields());
        }
      }
    }
    for (String name : TALKATIVE) {
      LogText.remove(patches.open(name));
    }
    patches.write(Path.of(args[0]));
  }

  private ClassNode open(String name) throws IOException {
    String file = "org/powertac/" + name.replace('.', '/') + ".class";
    if (!classes.containsKey(file)) {
      try (InputStream original = Patches.class.getResourceAsStream("/" + file)) {
        ClassNode type = new ClassNode();
        new ClassReader(original).accept(type, 0);
        classes.put(file, type);
      }
    }
    return classes.get(file);
  }

  /** With no entries for folders, or Spring would find these beans first and change their order. */
  private void write(Path jar) throws IOException {
    try (ZipOutputStream files = new ZipOutputStream(Files.newOutputStream(jar))) {
      for (Map.Entry<String, ClassNode> patched : classes.entrySet()) {
        ClassWriter bytes = new ClassWriter(ClassWriter.COMPUTE_MAXS);
        patched.getValue().accept(bytes);
        files.putNextEntry(new ZipEntry(patched.getKey()));
        files.write(bytes.toByteArray());
      }
    }
  }
}
