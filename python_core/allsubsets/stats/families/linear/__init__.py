"""The linear family: a Sample in, least-squares fits of any subset out."""
