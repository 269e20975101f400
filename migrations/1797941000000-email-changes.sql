ALTER TABLE users ADD email_set_by_staff boolean NOT NULL DEFAULT false;
