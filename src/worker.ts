import { suggesterFor } from './api/snippets.js'
import { serve } from './run/parallel/worker.js'

serve(suggesterFor)
