"""Why a conclusion holds, and why a study is inconsistent or needed repair."""
