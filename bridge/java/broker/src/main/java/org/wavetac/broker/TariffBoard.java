package org.wavetac.broker;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.powertac.common.TariffSpecification;
import org.powertac.common.msg.TariffRevoke;
import org.powertac.common.msg.TariffStatus;
import org.powertac.common.repo.TariffRepo;
import org.powertac.samplebroker.interfaces.BrokerContext;
import org.powertac.samplebroker.interfaces.Initializable;
import org.wavetac.broker.Messages.PublishedTariff;

/** Follows everyone's tariffs. Ours count from their acceptance, up to six slots before others'. */
public final class TariffBoard implements Initializable {
  record News(List<PublishedTariff> published, List<Long> revoked, List<String> refusals) {
    News() {
      this(new ArrayList<>(), new ArrayList<>(), new ArrayList<>());
    }
  }

  private final TariffRepo repository;
  private final Map<Long, PublishedTariff> onOffer = new TreeMap<>();
  private News news = new News();

  TariffBoard(TariffRepo repository) {
    this.repository = repository;
  }

  @Override
  public void initialize(BrokerContext broker) {}

  public synchronized void handleMessage(TariffSpecification specification) {
    if (repository.findSpecificationById(specification.getId()) == null) {
      repository.addSpecification(specification);
      announce(specification);
    }
  }

  public synchronized void handleMessage(TariffStatus status) {
    if (status.getStatus() != TariffStatus.Status.success) {
      news.refusals.add(
          "tariff " + status.getTariffId() + ": " + status.getStatus() + " " + status.getMessage());
    } else if (status.getUpdateId() == status.getTariffId()) {
      announce(repository.findSpecificationById(status.getTariffId()));
    }
  }

  public synchronized void handleMessage(TariffRevoke revocation) {
    onOffer.remove(revocation.getTariffId());
    news.revoked.add(revocation.getTariffId());
  }

  synchronized TariffSpecification propose(TariffSpecification specification) {
    repository.addSpecification(specification);
    return specification;
  }

  synchronized TariffSpecification find(long id) {
    TariffSpecification specification = repository.findSpecificationById(id);
    if (specification == null) {
      throw new IllegalArgumentException("unknown tariff " + id);
    }
    return specification;
  }

  synchronized List<PublishedTariff> onOffer() {
    return List.copyOf(onOffer.values());
  }

  synchronized News drainNews() {
    News drained = news;
    news = new News();
    return drained;
  }

  private void announce(TariffSpecification specification) {
    PublishedTariff tariff = Tariffs.describe(specification);
    onOffer.put(tariff.id(), tariff);
    news.published.add(tariff);
  }
}
