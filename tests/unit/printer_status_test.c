#include "printers/status/dialect.h"
#include "printers/status/ipp_reply.h"
#include "tests/support/test.h"

#define HS(first, second) "\002" first "\003\r\n\002" second "\003\r\n\0021234,0\003\r\n"
#define CALM_1 "030,0,0,1245,000,0,0,0,000,0,0,0"
#define CALM_2 "001,0,0,0,1,2,6,0,00000000,1,000"

static void check_words(const char *language, const char *reply, size_t size, const char *wanted)
{
    PrinterStatus status = {0};
    bool whole = dialect_find(language)->parse((const guint8 *)reply, size, &status);
    g_autofree char *words = whole ? status_words(&status) : g_strdup("no answer yet");
    CHECK_TEXT(words, wanted);
}

/* The members' places are those of ~HS in Zebra's ZPL II programming guide. */
static void zpl_answers_become_words(void)
{
    const struct {
        const char *reply, *words;
    } cases[] = {
        {HS(CALM_1, CALM_2), "Ready"},
        {HS("030,1,1,1245,000,0,0,0,000,0,0,0", CALM_2), "Paper out, paused"},
        {HS("030,0,0,1245,002,0,0,0,000,0,0,0", CALM_2), "Printing"},
        {HS("030,0,0,1245,000,0,0,0,000,0,0,1", CALM_2), "Head too hot"},
        {HS("030,0,0,1245,000,0,0,0,000,1,0,0", CALM_2), "Printer fault"},
        {HS("030,0,0,1245,000,0,1,0,000,0,0,0", CALM_2), "Printer fault: it is in diagnostic mode"},
        {HS(CALM_1, "001,0,1,0,1,2,6,0,00000000,1,000"), "Head open"},
        {HS(CALM_1, "001,0,0,1,1,K,6,0,00000000,1,000"), "Ribbon out"},
        {HS(CALM_1, "000,0,0,1,0,2,6,0,00000000,1,000"), "Ready"},
        {HS(CALM_1, "001,0,0,0,1,2,6,0,00000010,1,000"), "Printing"},
        {"0,1,000\003\r\n\0021234,0\003\r\n" HS(CALM_1, CALM_2), "Ready"},
        {HS(CALM_1, CALM_2) HS("030,1,0,1245,000,0,0,0,000,0,0,0", CALM_2), "Paper out"},
        {"HTTP/1.1 400 Bad Request\r\n", "no answer yet"},
        {HS("030,0", "0,0"), "no answer yet"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++)
        check_words("zpl", cases[i].reply, strlen(cases[i].reply), cases[i].words);
}

static void a_part_of_an_answer_is_no_answer(void)
{
    const char *reply = HS(CALM_1, CALM_2);
    for (size_t size = 0; size < strlen(reply) - strlen("\r\n"); size++)
        check_words("zpl", reply, size, "no answer yet");
}

static void tspl_flags_become_words(void)
{
    const char *words[] = {"Head open", "Paper jam", "Paper out",     "Ribbon out",
                           "Paused",    "Printing",  "Printer fault", "Printer fault"};
    for (size_t bit = 0; bit < G_N_ELEMENTS(words); bit++)
        check_words("tspl", (const char *)&(guint8){(guint8)(1U << bit)}, 1, words[bit]);
    check_words("tspl", "", 1, "Ready");
    check_words("tspl", "", 0, "no answer yet");
}

static void an_ipp_reply_gives_its_job_and_reasons(void)
{
    static const char BYTES[] = "\1\1\0\0\0\0\0\1"
                                "\1\x41\0\16status-message\0\5ok\n\xc3\x28"
                                "\2\x21\0\6job-id\0\4\0\0\1\2"
                                "\x23\0\11job-state\0\4\0\0\0\5"
                                "\4\x44\0\25printer-state-reasons\0\21media-jam-warning"
                                "\x44\0\0\0\21media-empty-error"
                                "\x44\0\0\0\12cover-open\3";
    IppReply reply;
    for (size_t size = 0; size < sizeof BYTES - 1; size++)
        CHECK(!ipp_reply_parse((const guint8 *)BYTES, size, &reply), "%zu bytes pass for a reply", size);
    CHECK(ipp_reply_parse((const guint8 *)BYTES, sizeof BYTES - 1, &reply), "the reply is refused");
    CHECK_INT(reply.job_id, 258);
    CHECK_INT(reply.job_state, 5);
    CHECK_INT(reply.reasons, REASON_PAPER_OUT | REASON_HEAD_OPEN);
    CHECK_INT(reply.warnings, REASON_PAPER_JAM);
    CHECK_TEXT(reply.message, "ok ");
}

const Test printer_status_test[] = {
    SUITE(printer_status),
    TEST(zpl_answers_become_words),
    TEST(a_part_of_an_answer_is_no_answer),
    TEST(tspl_flags_become_words),
    TEST(an_ipp_reply_gives_its_job_and_reasons),
    {0},
};
