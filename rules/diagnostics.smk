"""The optional daily diagnostics of the accelerometer."""


rule diagnostics:
    input:
        wiring.target("diagnostics"),


rule diagnose_accelerometer:
    input:
        unpack(wiring.daily_inputs("diagnostics")),
    output:
        daily_pattern("diagnostics"),
    log:
        daily_log("diagnostics"),
    priority: 6
    conda:
        ENVIRONMENT
    resources:
        mem_mb=500,
        runtime=10,
    params:
        job=wiring.daily_job("diagnostics"),
    script:
        "../workflow/scripts/diagnose_accelerometer.py"
