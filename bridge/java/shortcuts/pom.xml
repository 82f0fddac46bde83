<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>org.wavetac</groupId>
    <artifactId>parent</artifactId>
    <version>1</version>
  </parent>
  <artifactId>shortcuts</artifactId>

  <dependencies>
    <dependency>
      <groupId>org.powertac</groupId>
      <artifactId>common</artifactId>
      <version>${powertac.version}</version>
      <scope>provided</scope>
    </dependency>
  </dependencies>
</project>
