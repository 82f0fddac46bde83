<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>org.wavetac</groupId>
    <artifactId>parent</artifactId>
    <version>1</version>
  </parent>
  <artifactId>logs</artifactId>

  <dependencies>
    <dependency>
      <groupId>org.powertac</groupId>
      <artifactId>logtool-core</artifactId>
      <version>${powertac.version}</version>
    </dependency>
    <dependency>
      <groupId>org.wavetac</groupId>
      <artifactId>shared</artifactId>
      <version>1</version>
    </dependency>
  </dependencies>
</project>
