<?xml version="1.0" encoding="UTF-8"?>
<!-- Errors only: at the official levels a boot run alone writes 148 MB. -->
<Configuration status="error" shutdownHook="disable">
  <Appenders>
    <Console name="Console" target="SYSTEM_ERR" follow="true">
      <PatternLayout pattern="%p %c{1}: %m%n"/>
    </Console>
  </Appenders>
  <Loggers>
    <Root level="error">
      <AppenderRef ref="Console"/>
    </Root>
  </Loggers>
</Configuration>
