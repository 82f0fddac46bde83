package org.wavetac.server;

import java.nio.charset.StandardCharsets;
import java.util.HashMap;
import java.util.Map;
import java.util.UUID;
import org.powertac.common.RandomSeed;
import org.powertac.common.repo.RandomSeedRepo;

/** Derives each of the server's named random streams from one master seed. */
final class SeededRandomRepo extends RandomSeedRepo {
  private final long masterSeed;
  private final Map<String, RandomSeed> streams = new HashMap<>();

  SeededRandomRepo(long masterSeed) {
    this.masterSeed = masterSeed;
  }

  @Override
  public RandomSeed getRandomSeed(String owner, long id, String purpose) {
    return streams.computeIfAbsent(
        masterSeed + ";" + owner + ";" + id + ";" + purpose,
        name -> new RandomSeed(owner, id, purpose, digest(name)));
  }

  @Override
  public void recycle() {
    streams.clear();
  }

  private static long digest(String name) {
    return UUID.nameUUIDFromBytes(name.getBytes(StandardCharsets.UTF_8)).getLeastSignificantBits();
  }
}
