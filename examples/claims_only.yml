# Claims without policies give VaR, TVaR and ILFs, but no premiums. Run `make demo` first.
#     quantariff build examples/claims_only.yml --warehouse warehouse/claims_only
# It takes the payments as whole losses of one kind.
name: claims_only
currency: GBP
claims: {path: ../warehouse/demo/claims.csv, id: claim_number, amount: incurred}
factors:
  vehicle_group: categorical
