"""What mails, letters and covering notes say about an action. None of it can make a result ok.

mail_documents    the documents in a mail, each with the words that came with it
mail_body         when a mail's own words become a document
mail_text         those words as a type, and the form in which they are stored
letter            cuts a mail or a letter into sentences, and finds the one that revises
notice            the notice of such a letter
covering_note     what a covering mail or letter says about the circular that it carries
covering_words    the greetings, signatures and disclaimers that say nothing
cover_findings    adds the findings of a covering note to a result
revised_circular  what a full circular withdraws or postpones

The patterns here take long to compile. So the pipeline imports a module only for a document that needs it, apart from
`mail_text` and `cover_findings`, which have none.
"""
