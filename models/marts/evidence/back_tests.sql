{{ back_tests() }}
