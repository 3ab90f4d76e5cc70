{{ smooth_effects() }}
