package org.wavetac.server;

import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.apache.commons.configuration2.Configuration;
import org.powertac.common.config.ConfigurableValue;
import org.powertac.server.ServerPropertiesService;
import org.wavetac.shared.Supervisor;

/**
 * Lists every setting that the server looks up as it sets up a game, with its type. The server's
 * own dump leaves out most of those of its customers and generators.
 */
final class SettingsSurvey extends ServerPropertiesService {
  private final Map<String, String> types = new TreeMap<>();

  @Override
  public void configureMe(Object target) {
    note(target.getClass(), "");
    super.configureMe(target);
  }

  @Override
  public Collection<?> configureInstances(Class<?> target) {
    Collection<?> instances = super.configureInstances(target);
    String names = prefix(target) + "instances";
    types.put(names, "List");
    for (Object name : settings().getList(names)) {
      if (!name.toString().isEmpty()) {
        note(target, name + ".");
      }
    }
    return instances;
  }

  @Override
  public Collection<?> configureNamedInstances(List<?> instances) {
    for (Object instance : instances) {
      try {
        note(instance.getClass(), instance.getClass().getMethod("getName").invoke(instance) + ".");
      } catch (ReflectiveOperationException failure) {
        throw new IllegalStateException(failure);
      }
    }
    return super.configureNamedInstances(instances);
  }

  /** The server calls this only if its set-up has succeeded. */
  @Override
  public void finishConfigOutput() {
    Supervisor.tell(
        "settings.txt",
        types.entrySet().stream()
            .map(setting -> setting.getKey() + " " + setting.getValue() + "\n")
            .collect(Collectors.joining()));
  }

  private Configuration settings() {
    try {
      Field config = ServerPropertiesService.class.getDeclaredField("config");
      config.setAccessible(true);
      return (Configuration) config.get(this);
    } catch (ReflectiveOperationException failure) {
      throw new IllegalStateException(failure);
    }
  }

  private void note(Class<?> type, String instance) {
    String prefix = prefix(type) + instance;
    for (Field field : type.getDeclaredFields()) {
      note(prefix, field.getName(), field.getAnnotation(ConfigurableValue.class));
    }
    for (Method setter : type.getMethods()) {
      ConfigurableValue setting = setter.getAnnotation(ConfigurableValue.class);
      if (setting != null) {
        note(prefix, inLowerCase(setter.getName().replaceFirst("^(set|with)", "")), setting);
      }
    }
  }

  private void note(String prefix, String member, ConfigurableValue setting) {
    if (setting != null) {
      types.put(prefix + (setting.name().isEmpty() ? member : setting.name()), setting.valueType());
    }
  }

  private static String prefix(Class<?> type) {
    String place = type.getPackageName().replaceFirst("^org\\.powertac\\.", "");
    return place + "." + inLowerCase(type.getSimpleName()) + ".";
  }

  private static String inLowerCase(String name) {
    return Character.toLowerCase(name.charAt(0)) + name.substring(1);
  }
}
