/** Three are the bundled mock. For real ones, replace `preset` and `users` with their settings. */
export function providersUnder(prefix) {
  return {
    company: {
      preset: 'mocked',
      title: 'Company',
      roles_from: 'groups',
      users: [
        { sub: 'ada', name: 'Ada (admin)', email: 'ada@example.com', groups: ['admin'] },
        { sub: 'bob', name: 'Bob', email: 'bob@example.com', groups: [] }
      ]
    },
    github: {
      preset: 'mocked',
      title: 'GitHub',
      users: [
        { sub: '1001', name: 'Ada at GitHub', preferred_username: 'ada-codes' },
        { sub: '1002', name: 'Bob at GitHub', preferred_username: 'bob-builds' }
      ]
    },
    email: { protocol: 'own', title: 'E-mail', sign_in_url: `${prefix}/login` },
    crm: {
      preset: 'mocked',
      title: 'CRM',
      sign_in: false,
      users: [
        { sub: 'sales', name: 'Sales team', contacts: 120 },
        { sub: 'support', name: 'Support team', contacts: 45 }
      ]
    }
  }
}
