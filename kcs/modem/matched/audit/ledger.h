/* In: an account and its audit. Out: characters and unread stretches, to the caller, once they will
 * not be read again. */
#ifndef KCS_MODEM_MATCHED_AUDIT_LEDGER_H
#define KCS_MODEM_MATCHED_AUDIT_LEDGER_H

#include "kcs/modem/matched/audit/placing.h"
#include "kcs/modem/matched/audit/repeats.h"
#include "kcs/modem/receiver.h"

typedef struct {
    kcs_receiver_desc desc;
    int64_t closed; /* hops */
    kcs_past past;
    kcs_placing placing;
    kcs_repeats repeats;
    bool twofold;
    double last_time; /* of the last character given out, heard or not */

    float leader, silence; /* seconds, as in kcs_char */
    float leader_speed;    /* of the last long tone, or 0 */
    float idle;            /* seconds of marks since the last character or unread sound */
    bool after_unread;     /* which of those it was */
    bool parted;           /* whether nothing more can touch the last character */
    kcs_verdict worst;     /* in the latest stretch */
    kcs_unread unread;     /* the latest stretch; what has been given out is cut from its start */
    float unread_hops, pitched_hops, uneven_hops;
} kcs_ledger;

void kcs_ledger_init(kcs_ledger *ledger, const kcs_receiver_desc *desc);

/* Gives out all that lies before hop `end`, and takes it from the account. */
void kcs_ledger_close(kcs_ledger *ledger, kcs_account *account, const kcs_audit *audit,
                      int64_t end);

/* For an account that began before the ledger's last closing: takes out what it has twice. */
void kcs_ledger_trim(const kcs_ledger *ledger, kcs_account *account);

#endif
