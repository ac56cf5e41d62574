# The multi-year analysis and the report. Their inputs are those of `thermodens.planning.analysis`.
# Memory is at least 1.5 times, and runtime 10 times, what 14 years of one satellite took.

from thermodens.planning.analysis_omni import OMNI_DOWNLOAD
from thermodens.planning.analysis_wiring import AnalysisWiring
from thermodens.products.analysis_paths import REPORT, analysis_pattern

analysis_wiring = AnalysisWiring(wiring)


wildcard_constraints:
    part="[0-9_-]+",


rule analysis:
    input:
        analysis_wiring.analysis_target,


rule report:
    input:
        analysis_wiring.report_target,


use rule download_data as download_omni with:
    input:
        analysis_wiring.omni_inputs,
    output:
        OMNI_DOWNLOAD,
    log:
        "logs/download/omni/{token}.log",
    params:
        job=analysis_wiring.omni_job,


rule grid_month:
    input:
        unpack(analysis_wiring.inputs("month_grids")),
    output:
        analysis_pattern("month_grids"),
    log:
        analysis_pattern("month_grids", "logs", ".log"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=500,
        runtime=5,
    params:
        job=analysis_wiring.job("month_grids"),
    script:
        "../workflow/scripts/grid_month.py"


rule correct_month:
    input:
        unpack(analysis_wiring.inputs("month_corrections")),
    output:
        analysis_pattern("month_corrections"),
    log:
        analysis_pattern("month_corrections", "logs", ".log"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=500,
        runtime=5,
    params:
        job=analysis_wiring.job("month_corrections"),
    script:
        "../workflow/scripts/correct_month.py"


rule join_grids:
    input:
        unpack(analysis_wiring.inputs("grids")),
    output:
        analysis_pattern("grids"),
    log:
        analysis_pattern("grids", "logs", ".log"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=500,
        runtime=10,
    params:
        job=analysis_wiring.job("grids"),
    script:
        "../workflow/scripts/join_grids.py"


rule join_corrections:
    input:
        unpack(analysis_wiring.inputs("corrections")),
    output:
        analysis_pattern("corrections"),
    log:
        analysis_pattern("corrections", "logs", ".log"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=500,
        runtime=5,
    params:
        job=analysis_wiring.job("corrections"),
    script:
        "../workflow/scripts/join_corrections.py"


rule decompose_grids:
    input:
        unpack(analysis_wiring.inputs("pca")),
    output:
        analysis_pattern("pca"),
    log:
        analysis_pattern("pca", "logs", ".log"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1600,
        runtime=10,
    params:
        job=analysis_wiring.job("pca"),
    script:
        "../workflow/scripts/decompose_grids.py"


rule fit_model:
    input:
        unpack(analysis_wiring.inputs("model")),
    output:
        analysis_pattern("model"),
    log:
        analysis_pattern("model", "logs", ".log"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=2000,
        runtime=20,
    params:
        job=analysis_wiring.job("model"),
    script:
        "../workflow/scripts/fit_model.py"


rule compute_spectra:
    input:
        unpack(analysis_wiring.inputs("spectra")),
    output:
        analysis_pattern("spectra"),
    log:
        analysis_pattern("spectra", "logs", ".log"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=500,
        runtime=10,
    params:
        job=analysis_wiring.job("spectra"),
    script:
        "../workflow/scripts/compute_spectra.py"


rule average_long_term:
    input:
        unpack(analysis_wiring.inputs("long_term")),
    output:
        analysis_pattern("long_term"),
    log:
        analysis_pattern("long_term", "logs", ".log"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=5,
    params:
        job=analysis_wiring.job("long_term"),
    script:
        "../workflow/scripts/average_long_term.py"


rule correlate_storms:
    input:
        unpack(analysis_wiring.inputs("storms")),
    output:
        analysis_pattern("storms"),
    log:
        analysis_pattern("storms", "logs", ".log"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=500,
        runtime=5,
    params:
        job=analysis_wiring.job("storms"),
    script:
        "../workflow/scripts/correlate_storms.py"


rule summarize_event:
    input:
        unpack(analysis_wiring.inputs("event")),
    output:
        analysis_pattern("event"),
    log:
        analysis_pattern("event", "logs", ".log"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=500,
        runtime=5,
    params:
        job=analysis_wiring.job("event"),
    script:
        "../workflow/scripts/summarize_event.py"


rule write_report:
    input:
        unpack(analysis_wiring.report_inputs),
    output:
        REPORT,
    log:
        "logs/analysis/report.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=20,
    params:
        job=analysis_wiring.report_job,
    script:
        "../workflow/scripts/write_report.py"
