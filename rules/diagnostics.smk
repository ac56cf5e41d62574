# The optional daily diagnostics of the accelerometer.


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
    group:
        wiring.submission
    conda:
        ENVIRONMENT
    resources:
        mem_mb=500,
        runtime=1,
    params:
        job=wiring.daily_job("diagnostics"),
    script:
        "../workflow/scripts/diagnose_accelerometer.py"
