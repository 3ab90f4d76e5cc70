quantariff:
  target: local
  outputs:
    local:
      type: duckdb
      path: "{{ env_var('QUANTARIFF_DATABASE', 'target/quantariff.duckdb') }}"
      database: quantariff
      # `quantariff build` raises this, once it has made the process safe for more.
      threads: 1
      config_options:
        # Keeps the file readable by the DuckDB 1.2 inside BI drivers.
        storage_compatibility_version: v1.2.0
        # Trying these on every column takes seconds, and saves a twentieth of the file.
        disabled_compression_methods: alprd,fsst,rle
        autoinstall_known_extensions: false
      settings:
        TimeZone: UTC
