struct page *get_user_page(int id);
void set_user_page(int id, struct page *page);
int page_count_for_user(int id);
