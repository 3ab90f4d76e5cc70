quantariff:
  target: local
  outputs:
    local:
      type: duckdb
      path: "{{ env_var('QUANTARIFF_DATABASE', 'target/quantariff.duckdb') }}"
      database: quantariff
      # Python models share one process; DuckDB still uses every core within a model.
      threads: 1
      config_options:
        # Keeps the file readable by the DuckDB 1.2 inside BI drivers.
        storage_compatibility_version: v1.2.0
        autoinstall_known_extensions: false
      settings:
        TimeZone: UTC
