-- The counterpart of spare_new on sessions.
CREATE OR REPLACE TRIGGER spare_trusted AFTER UPDATE OF trusted_until ON devices FOR EACH ROW
  WHEN (NEW.trusted_until IS NOT NULL AND NEW.trusted_until IS DISTINCT FROM OLD.trusted_until)
  EXECUTE FUNCTION spare();
