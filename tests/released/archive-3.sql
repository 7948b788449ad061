-- An archive as format 3 wrote it. Never regenerate this file.
PRAGMA application_id = 1263553857;
PRAGMA user_version = 3;
BEGIN TRANSACTION;
CREATE TABLE audit (
            id INTEGER PRIMARY KEY, document INTEGER NOT NULL REFERENCES documents,
            at TEXT NOT NULL, who TEXT NOT NULL, what TEXT NOT NULL, field TEXT, old TEXT, new TEXT
        );
INSERT INTO "audit" VALUES(1,2,'2026-12-21T10:56:02+00:00','Desk B','withdrawn','event','','ruling 1');
INSERT INTO "audit" VALUES(2,1,'2026-12-21T10:56:02+00:00','Desk A','adjusted','event','','log entry 1');
CREATE TABLE contents (document INTEGER PRIMARY KEY REFERENCES documents ON DELETE CASCADE, data BLOB NOT NULL);
CREATE TABLE deliveries (
            outbox TEXT NOT NULL, document INTEGER NOT NULL REFERENCES documents,
            revision INTEGER NOT NULL, fingerprint TEXT NOT NULL, name TEXT NOT NULL, PRIMARY KEY (outbox, document)
        ) WITHOUT ROWID;
CREATE TABLE documents (
            id INTEGER PRIMARY KEY AUTOINCREMENT,
            key TEXT NOT NULL UNIQUE,  -- the SHA-256, or 'path:' and the path where no bytes could be had
            parser_version TEXT NOT NULL,
            revision INTEGER NOT NULL DEFAULT 0,  -- rises with every change, to detect concurrent edits
            decision TEXT,
            -- The rest repeats the current result, for queries.
            status TEXT NOT NULL, cause TEXT, company TEXT, company_key TEXT, isin TEXT,
            issue_date TEXT, effective_date TEXT, new_isin TEXT,
            actions TEXT NOT NULL, products TEXT NOT NULL, search TEXT NOT NULL
        , phrasebook INTEGER REFERENCES phrasebooks, classes TEXT, other_isins TEXT, revises TEXT);
INSERT INTO "documents" VALUES(1,'736b7b58eabacbf92ba31bd0b3045dc41ac384e0c6ad07f92d0402ab4d7d4908','0.3.0',0,NULL,'ok',NULL,'Alpha Werke AG','alpha werke','DE000KPM1003','2027-03-08','2027-05-20',NULL,' special_dividend ',' ALW ALWF ','alpha werke ag alpha werke de000kpm1003 2027-03-08 2027-05-20 special dividend alw alwf 736b7b58',NULL,NULL,NULL,NULL);
INSERT INTO "documents" VALUES(2,'dcea73b0c5de774608aaf4625d8c92f7481574b6cca87af332002c7597de32ba','0.3.0',0,NULL,'ok',NULL,'Beta AG','beta','DE000KPM2001','2027-03-08','2027-05-20',NULL,' stock_split ',' XYZ ','beta ag beta de000kpm2001 2027-03-08 2027-05-20 stock split xyz dcea73b0',NULL,NULL,NULL,NULL);
CREATE TABLE files (  -- files all of whose documents are stored
            path TEXT PRIMARY KEY, size INTEGER NOT NULL, modified INTEGER NOT NULL, changed INTEGER NOT NULL,
            all_ok INTEGER NOT NULL
        ) WITHOUT ROWID;
CREATE TABLE lessons (  -- passages marked as changing nothing, and marks taken back
            id INTEGER PRIMARY KEY, at TEXT NOT NULL, who TEXT NOT NULL, text TEXT NOT NULL, key TEXT NOT NULL,
            sha256 TEXT,  -- set where it holds for one document only
            takes_back INTEGER UNIQUE REFERENCES lessons
        );
CREATE TABLE log (
            id INTEGER PRIMARY KEY, document INTEGER NOT NULL REFERENCES documents,
            day TEXT,  -- as in rulings
            run INTEGER REFERENCES runs DEFERRABLE INITIALLY DEFERRED, reverses INTEGER UNIQUE REFERENCES log,
            entry TEXT NOT NULL,
            series BLOB  -- JSON by columns, zlib
        );
INSERT INTO "log" VALUES(1,1,NULL,1,NULL,'{"what":"adjusted","at":"2026-12-21T10:56:02Z","who":"Desk A","version":"0.3.0","run":1,"day":"2027-05-19","event":"736b7b58eaba","company":"Alpha Werke AG","isin":"DE000KPM1003","ex_date":"2027-05-20","r_factor":"0.97356828","classes":[],"series":2,"series_sha256":"d09f15cd8976657ffc0500e47304bf3aecd04a6717e95019ab2d36ad58d6dcaf","circulars":[{"source":"736b7b58","sha256":"736b7b58eabacbf92ba31bd0b3045dc41ac384e0c6ad07f92d0402ab4d7d4908"}],"terms":{"language":"de","company":"Alpha Werke AG","isin":"DE000KPM1003","issue_date":"2027-03-08","effective_date":"2027-05-20","rulebook_clauses":["1.6.7 (2)","2.6.10.1 (2)"],"products":[{"kind":"option","code":"ALW","isin":null,"adjusted":null,"new_code":null},{"kind":"future","code":"ALWF","isin":null,"adjusted":null,"new_code":null}],"actions":[{"isin":null,"type":"special_dividend","special":{"amount":"1.20","currency":"EUR"},"regular":{"amount":"0.90","currency":"EUR"},"schedule":null,"regular_ex_date":null}],"method":"r_factor","converts_currency":false,"successors":[{"kind":"option","size":100,"code":null},{"kind":"future","size":100,"code":null}],"revision":null,"isins":[],"published":null},"prices":[{"isin":"DE000KPM1003","close":{"amount":"46.30","currency":"EUR"},"regular_dividend":null,"other_close":null,"r_factor":null}],"rates":{},"inputs":[{"role":"series","name":"book.csv","sha256":"343004e1948acebe7087f9e9fe157a7b12d1692021986572b9a0984ee018dac7"}],"request":{"schema_version":1,"company":"Alpha Werke AG","isin":"DE000KPM1003","actions":[{"isin":null,"type":"special_dividend","special":{"amount":"1.20","currency":"EUR"},"regular":{"amount":"0.90","currency":"EUR"},"schedule":null,"regular_ex_date":null}],"r_factor":null,"method":"r_factor","close":null,"other_close":null,"ex_date":"2027-05-20","size_rule":null,"last_cum_day":null,"market":null,"fx":{},"products":[{"kind":"option","code":"ALW","isin":null,"adjusted":null,"new_code":null},{"kind":"future","code":"ALWF","isin":null,"adjusted":null,"new_code":null}],"successors":[{"kind":"option","size":100,"code":null},{"kind":"future","size":100,"code":null}],"series":[],"findings":[],"isins":[],"closes":{"DE000KPM1003":{"amount":"46.30","currency":"EUR"}},"r_factors":{},"published":null,"products_chosen":false,"needs_products":false},"steps":[{"name":"S1","value":"EUR 46.30","explanation":"closing price on the last cum day"},{"name":"S2","value":"EUR 45.40","explanation":"S1 minus regular dividend EUR 0.90"},{"name":"S3","value":"EUR 44.20","explanation":"S2 minus special dividend EUR 1.20"},{"name":"R","value":"0.97356828","explanation":"S3 / S2, rounded to 8 decimals"},{"name":"last cum day","value":"2027-05-19","explanation":"last day before 2027-05-20 on which Eurex and XETR are open; home market assumed from the ISIN (--market overrides)"},{"name":"option sizes","value":"whole shares","explanation":"ex-date 2027-05-20; whole shares apply from 2025-11-14"}],"findings":[{"code":"equalisation_estimate","severity":"note","field":null,"message":"Equalisation payments are an estimate, price × (new size × R − old size); the formula is not confirmed.","passage":null},{"code":"option_price_dropped","severity":"note","field":null,"message":"No rule gives an option''s new settlement price, so it is left empty.","passage":null}],"successors":[{"kind":"option","size":100,"code":null},{"kind":"future","size":100,"code":null}],"comment":"","reverses":null,"reversed_by":null}',X'7801A592C16E83300C865F05E54CA340A140250E53B79D76DA658769421171D5AC29B0244CDDAABEFBEC40DB493B8E4380D8FEFDFD4E4E4CAAF7D179506CFDEAED08312D6F316BA531CD307ADC661B1677A331B83BD85E8D6DD8BC7B7A6131C3F59161C0E96FA0D4442CB9C0074389487991641585E16394463BE975DF35E0BC3E483FE5F30A73677507DE1B3840E79BC1EA96122812B32CE3695125A4B4D71DA1B27E202D6CB31DFD682130ECA405D72830FA136C70843817F156BA5DB3B5B20D75A82066D0B9F94E3BDFDB2FD286639D8AB458887C918AC8833DB8DA0DD06A691AA53FB5824EAD855A555256103DD78257C5325F956919396FF51EEA8CC4231A4A9DE007E238A4AD45147CD52B5EE688FE9F3E17E94930CB795626294D61EE853E928B75DB6CD1766FC9DB8D15017EFDD01906764A5A96BCCAAEC702C7414F83B97FD8A405D64D6F3AD7A3B7122B4EE7F874C6FFDE287EBB0AD32D1044150257FD309EAB3EC56ED4E2421D4AFEDE08360FEF6AF9FC032E25D79A');
CREATE TABLE outboxes (  -- the last document and audit entry that each has looked at
            outbox TEXT PRIMARY KEY, document INTEGER NOT NULL, audit INTEGER NOT NULL
        ) WITHOUT ROWID;
CREATE TABLE passages (  -- repeats the findings that have a passage, for queries
            document INTEGER NOT NULL REFERENCES documents ON DELETE CASCADE,
            lesson INTEGER NOT NULL,  -- the last one that the reading knew of
            key TEXT NOT NULL, general_key TEXT, code TEXT NOT NULL, text TEXT NOT NULL, general TEXT, nearest TEXT,
            doubts INTEGER NOT NULL  -- how many the document has in all
        );
CREATE TABLE passes (  -- events for which a run found nothing to do, so that they do not fall overdue
            document INTEGER NOT NULL REFERENCES documents, ex_date TEXT NOT NULL, terms TEXT NOT NULL,
            PRIMARY KEY (document, ex_date, terms)
        ) WITHOUT ROWID;
CREATE TABLE paths (
            document INTEGER NOT NULL REFERENCES documents ON DELETE CASCADE,
            path TEXT NOT NULL, first_seen TEXT NOT NULL, PRIMARY KEY (document, path)
        ) WITHOUT ROWID;
CREATE TABLE phrasebooks (  -- the firm's own; the last one is in force
            id INTEGER PRIMARY KEY, at TEXT NOT NULL, files TEXT NOT NULL  -- JSON: each file's name and text
        );
CREATE TABLE results (
            document INTEGER PRIMARY KEY REFERENCES documents ON DELETE CASCADE,
            parsed TEXT NOT NULL,  -- the parser's latest reading
            decided TEXT,  -- the result as a person approved or rejected it
            parsed_when_decided TEXT
        );
INSERT INTO "results" VALUES(1,'{"schema_version":1,"source":"736b7b58","sha256":"736b7b58eabacbf92ba31bd0b3045dc41ac384e0c6ad07f92d0402ab4d7d4908","status":"ok","notice":{"language":"de","company":"Alpha Werke AG","isin":"DE000KPM1003","issue_date":"2027-03-08","effective_date":"2027-05-20","rulebook_clauses":["1.6.7 (2)","2.6.10.1 (2)"],"products":[{"kind":"option","code":"ALW"},{"kind":"future","code":"ALWF"}],"actions":[{"type":"special_dividend","special":{"amount":"1.20","currency":"EUR"},"regular":{"amount":"0.90","currency":"EUR"}}],"method":"r_factor","converts_currency":false,"successors":[{"kind":"option","size":100},{"kind":"future","size":100}],"isins":[]},"findings":[],"evidence":{"company":{"page":1,"quote":"Alpha Werke AG","offset":131},"rulebook_clauses.0":{"page":1,"quote":"1.6.7 (2)","offset":231},"rulebook_clauses.1":{"page":1,"quote":"2.6.10.1 (2)","offset":242},"actions.0.type":{"page":1,"quote":"Sonderdividende","offset":102},"actions.0.special":{"page":1,"quote":"EUR 1,20","offset":444},"actions.0.regular":{"page":1,"quote":"EUR 0,90","offset":501},"isin":{"page":1,"quote":"DE000KPM1003","offset":151},"issue_date":{"page":1,"quote":"Ausstellungdatum: 08.03.2027","offset":27},"effective_date":{"page":1,"quote":"Wirksamkeitsdatum: 20.05.2027","offset":56},"products.0":{"page":1,"quote":"ALW","offset":282},"products.1":{"page":1,"quote":"ALWF","offset":314},"successors.0":{"page":1,"quote":"neue Serien mit der Standardkontraktgröße 100","offset":835},"successors.1":{"page":1,"quote":"ein neuer Aktien-Futures-Kontrakt mit Standardkontraktgröße 100","offset":1143},"method":{"page":1,"quote":"R-Faktor Methode","offset":546}},"read_with":["text"],"paths":[]}',NULL,NULL);
INSERT INTO "results" VALUES(2,'{"schema_version":1,"source":"dcea73b0","sha256":"dcea73b0c5de774608aaf4625d8c92f7481574b6cca87af332002c7597de32ba","status":"ok","notice":{"language":"de","company":"Beta AG","isin":"DE000KPM2001","issue_date":"2027-03-08","effective_date":"2027-05-20","rulebook_clauses":["1.6.7 (2)","2.6.10.1 (2)"],"products":[{"kind":"option","code":"XYZ"}],"actions":[{"type":"stock_split","shares_before":"1","shares_after":"2"}],"method":"r_factor","converts_currency":false,"successors":[{"kind":"option","size":100}],"isins":[]},"findings":[],"evidence":{"company":{"page":1,"quote":"Beta AG","offset":127},"rulebook_clauses.0":{"page":1,"quote":"1.6.7 (2)","offset":220},"rulebook_clauses.1":{"page":1,"quote":"2.6.10.1 (2)","offset":231},"actions.0.type":{"page":1,"quote":"Aktiensplit","offset":102},"actions.0.shares_before":{"page":1,"quote":"2:1","offset":430},"actions.0.shares_after":{"page":1,"quote":"2:1","offset":430},"isin":{"page":1,"quote":"DE000KPM2001","offset":140},"issue_date":{"page":1,"quote":"Ausstellungdatum: 08.03.2027","offset":27},"effective_date":{"page":1,"quote":"Wirksamkeitsdatum: 20.05.2027","offset":56},"products.0":{"page":1,"quote":"XYZ","offset":271},"successors.0":{"page":1,"quote":"neue Serien mit der Standardkontraktgröße 100","offset":750},"method":{"page":1,"quote":"R-Faktor Methode","offset":461}},"read_with":["text"],"paths":[]}',NULL,NULL);
CREATE TABLE rulings (  -- what a person says about an event
            id INTEGER PRIMARY KEY, at TEXT NOT NULL, who TEXT NOT NULL, what TEXT NOT NULL, comment TEXT NOT NULL,
            document INTEGER REFERENCES documents, other INTEGER REFERENCES documents,
            day TEXT,  -- the ex-date of an instalment that the document only lists
            seen INTEGER NOT NULL,  -- the last document that had arrived
            undoes INTEGER UNIQUE REFERENCES rulings
        );
INSERT INTO "rulings" VALUES(1,'2026-12-21T10:56:02+00:00','Desk B','withdraw','',2,NULL,NULL,2,NULL);
CREATE TABLE run_files (
            run INTEGER NOT NULL REFERENCES runs, role TEXT NOT NULL, format TEXT NOT NULL, sha256 TEXT NOT NULL,
            data BLOB NOT NULL,  -- zlib
            PRIMARY KEY (run, role)
        );
INSERT INTO "run_files" VALUES(1,'series','csv','081f6a1c5e622fdf6a7bb8b1d8b2585442d576aea9dae5257b96dbe7eae8dbc3',X'7801A5904D4EC3301085F73D450E30B51C376912242F5081152B36FC6C2C2B9EAA56DD24D84E45393DE3241508967835337E33EFD31B7C6FC636C2D17606F063B0FE02AD764E0D638410BD3D2204FB8970461F6CDF41C0181D9EB08B6AF0B645E89D518B702A933815D78569F87BC9ABBD6E63EF211CB4C7A00C3A4B0B68C83C1CD4DED36F72C3F7513B1B746A1486684F3A221C6CA0DDCBEAF6F119FA6112DEDDEF44053BD8D4AC2920E71BC6E9410E50702A69C281C396D52570D6549B725B8B3AE9A89D95ACE11480145C546B5EAE05CF22FA539061C0D66AA78C3D5B839DB9E166DB68DD60F624BF4F6573047272CB5262922CB32504C9B3292C990012F603ECC7387A84991B8844B02A2F1AE22D98A81A024FC85094ACA873F1131AE05F9C57B41968B9BF7A797D83058642FC1159CE78F977400CB0FA022290AC4C');
CREATE TABLE runs (
            id INTEGER PRIMARY KEY, at TEXT NOT NULL, who TEXT NOT NULL, day TEXT NOT NULL,
            fingerprint TEXT NOT NULL UNIQUE,  -- of all that decides its files
            outcomes TEXT NOT NULL, findings TEXT NOT NULL  -- JSON; the findings are about the book
        );
INSERT INTO "runs" VALUES(1,'2026-12-21T10:56:02+00:00','Desk A','2027-05-19','9e765651a87a9a769a41a6d7ed3ab57eedba13956c5570a9350323bce6b55f3d','[{"event":"736b7b58eaba","document":1,"instalment":null,"company":"Alpha Werke AG","isin":"DE000KPM1003","ex_date":"2027-05-20","verdict":"adjusted","remark":"","problems":[],"notes":["Equalisation payments are an estimate, price × (new size × R − old size); the formula is not confirmed.","No rule gives an option''s new settlement price, so it is left empty."],"series":2,"r_factors":["0.97356828"],"entry":1},{"event":"dcea73b0c5de","document":2,"instalment":null,"company":"Beta AG","isin":"DE000KPM2001","ex_date":"2027-05-20","verdict":"nothing_to_do","remark":"withdrawn","problems":[],"notes":[],"series":0,"r_factors":[],"entry":null}]','[]');
CREATE TABLE settings (  -- the last value of each name is in force
            id INTEGER PRIMARY KEY, at TEXT NOT NULL, who TEXT NOT NULL, name TEXT NOT NULL, value TEXT NOT NULL
        );
CREATE INDEX documents_by_status ON documents (status, decision, effective_date);
CREATE INDEX documents_by_isin ON documents (isin);
CREATE INDEX documents_by_company ON documents (company_key);
CREATE INDEX paths_by_path ON paths (path);
CREATE INDEX audit_by_document ON audit (document);
CREATE TRIGGER audit_no_update BEFORE UPDATE ON audit BEGIN SELECT RAISE(ABORT, 'append-only'); END;
CREATE TRIGGER audit_no_delete BEFORE DELETE ON audit BEGIN SELECT RAISE(ABORT, 'append-only'); END;
CREATE INDEX deliveries_by_document ON deliveries (document);
CREATE TRIGGER lessons_no_update BEFORE UPDATE ON lessons BEGIN SELECT RAISE(ABORT, 'append-only'); END;
CREATE TRIGGER lessons_no_delete BEFORE DELETE ON lessons BEGIN SELECT RAISE(ABORT, 'append-only'); END;
CREATE INDEX passages_by_document ON passages (document);
CREATE INDEX passages_by_words ON passages (general_key, lesson);
CREATE INDEX documents_with_classes ON documents (classes) WHERE classes NOT NULL;
CREATE INDEX rulings_by_document ON rulings (document);
CREATE INDEX rulings_by_other ON rulings (other);
CREATE INDEX log_by_document ON log (document);
CREATE INDEX documents_that_revise ON documents (revises) WHERE revises NOT NULL;
CREATE INDEX documents_by_date ON documents (effective_date);
CREATE TRIGGER settings_no_update BEFORE update ON settings BEGIN SELECT RAISE(ABORT, 'append-only'); END;
CREATE TRIGGER settings_no_delete BEFORE delete ON settings BEGIN SELECT RAISE(ABORT, 'append-only'); END;
CREATE TRIGGER rulings_no_update BEFORE update ON rulings BEGIN SELECT RAISE(ABORT, 'append-only'); END;
CREATE TRIGGER rulings_no_delete BEFORE delete ON rulings BEGIN SELECT RAISE(ABORT, 'append-only'); END;
CREATE TRIGGER runs_no_update BEFORE update ON runs BEGIN SELECT RAISE(ABORT, 'append-only'); END;
CREATE TRIGGER runs_no_delete BEFORE delete ON runs BEGIN SELECT RAISE(ABORT, 'append-only'); END;
CREATE TRIGGER run_files_no_update BEFORE update ON run_files BEGIN SELECT RAISE(ABORT, 'append-only'); END;
CREATE TRIGGER run_files_no_delete BEFORE delete ON run_files BEGIN SELECT RAISE(ABORT, 'append-only'); END;
CREATE TRIGGER log_no_update BEFORE update ON log BEGIN SELECT RAISE(ABORT, 'append-only'); END;
CREATE TRIGGER log_no_delete BEFORE delete ON log BEGIN SELECT RAISE(ABORT, 'append-only'); END;
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('documents',2);
COMMIT;
