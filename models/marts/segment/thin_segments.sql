{{ thin_segments() }}
