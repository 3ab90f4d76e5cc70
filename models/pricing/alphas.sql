with listed as (
    select unnest(alphas) as alpha
    from {{ ref('alpha_settings') }}
)

select alpha from listed
union
select alpha from {{ ref('default_alphas') }}
where not exists (select 1 from listed)
order by alpha
