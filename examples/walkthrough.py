"""From a lab sheet to a paper and a predictor, as in docs/walkthrough.md. Run it from the top of the checkout."""

import workbench

SHEET = "experiments/campaigns/made-up-coils.csv"  # nothing in it was measured

# 1. See how the sheet is read.
for column in workbench.inspect(SHEET)["columns"]:
    print(f"{column['header']}: {column['name']} [{column['unit']}], {column['role']}")

# 2. Reduce it, compare each coil with the plain tube, fit, and write the report, the figures and the tables.
coils = workbench.campaign(SHEET, error="mass_flow=0.5%,dp=1%,T=0.1K,d=0.05mm", out="results/coils")
print(*coils.findings, *coils.warnings, sep="\n")
print(coils.rows[["Tube", "Re", "Nu_ratio", "f_ratio", "R3", "u_R3"]].tail())
for correlation in coils.correlations:
    print(f"{correlation['text']}, within {correlation['within_percent']:g}% ({correlation['of']})")

# 3. Predict a coil that nobody has built, and ask which to test next.
curve = workbench.predict(coils, Re=[6000, 12000, 18000], p_d=1.5, e_d=0.085)
print(curve[["Re", "R3", "R3_low", "R3_high", "support"]])
print(workbench.suggest(coils, count=3))

# 4. Try your own formula, whose names that are not columns are its parameters. And score the literature.
formula = workbench.fit(coils.rows, "f_darcy", form="C*Re^a*(p/e)^b")
print(formula, formula.formula)
print(workbench.score(coils.rows, target="f_darcy")[["model", "rows_in_range", "mape", "offset"]].head())

# 5. Take the model elsewhere.
for kind, out in (("excel", "results/coils.xlsx"), ("wheel", "dist")):
    print(workbench.export_model(coils, kind, out))
